import { Alert, Button, Stack } from "@mantine/core";
import type { ReactNode } from "react";

interface Props {
  title: string;
  color?: "red" | "yellow";
  action?: { label: string; run(): void } | false;
  children: ReactNode;
}

export function Notice({ title, color, action, children }: Props) {
  return (
    <Alert title={title} color={color} role={color ? "alert" : "status"}>
      <Stack gap="xs" align="flex-start">
        {children}
        {action && (
          <Button variant="default" h={44} onClick={action.run}>
            {action.label}
          </Button>
        )}
      </Stack>
    </Alert>
  );
}
