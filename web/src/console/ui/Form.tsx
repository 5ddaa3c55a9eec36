import { Stack } from "@mantine/core";
import type { ReactNode } from "react";

interface Props {
  action: { isPending: boolean; mutate(): void };
  gap?: string;
  children: ReactNode;
}

/** A form that runs an action from `useAction`, once at a time. */
export function Form({ action, gap, children }: Props) {
  return (
    <form
      onSubmit={(event) => {
        event.preventDefault();
        if (!action.isPending) action.mutate();
      }}
    >
      <Stack gap={gap}>{children}</Stack>
    </form>
  );
}
