import { Stack } from "@mantine/core";
import type { ReactNode } from "react";

interface Props {
  action: { isPending: boolean; mutate(): void };
  gap?: string;
  onChange?(): void;
  children: ReactNode;
}

/** Runs an action from `useAction` on submit, and ignores further submits while the action is pending. */
export function Form({ action, gap, onChange, children }: Props) {
  return (
    <form
      onChange={onChange}
      onSubmit={(event) => {
        event.preventDefault();
        if (!action.isPending) action.mutate();
      }}
    >
      <Stack gap={gap}>{children}</Stack>
    </form>
  );
}
