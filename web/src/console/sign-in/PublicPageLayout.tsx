import { Paper, Stack, Text, Title } from "@mantine/core";
import { useDocumentTitle } from "@mantine/hooks";
import type { ReactNode } from "react";
import { Logo } from "../shell/Logo";

export function PublicPageLayout({
  title,
  description,
  children,
}: {
  title: string;
  description?: ReactNode;
  children?: ReactNode;
}) {
  useDocumentTitle(`${title} · Bailiwick`);
  return (
    <Stack component="main" align="center" justify="center" mih="90dvh" p="md" gap="lg">
      <Logo />
      <Paper p="xl" w={420} maw="100%" shadow="xs">
        <Stack>
          <div>
            <Title>{title}</Title>
            <Text c="dimmed" mt={4} role="status">
              {description}
            </Text>
          </div>
          {children}
        </Stack>
      </Paper>
    </Stack>
  );
}
