import { Badge, Button, Paper, Stack, TextInput } from "@mantine/core";
import { FilterIcon } from "@primer/octicons-react";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { useViewer } from "../shell/viewer";

/** Holds a page's filters. On a phone they fold away behind a button, which says how many are in use. */
export function FilterPanel({ inUse, children }: { inUse: number; children: ReactNode }) {
  const [isOpen, setIsOpen] = useState(false);
  return (
    <Stack gap="xs">
      <Button
        hiddenFrom="sm"
        variant="default"
        leftSection={<FilterIcon />}
        rightSection={inUse > 0 && <Badge>{inUse}</Badge>}
        aria-expanded={isOpen}
        onClick={() => setIsOpen(!isOpen)}
      >
        Filters
      </Button>
      <Paper p="md" role="search" aria-label="Filters" visibleFrom={isOpen ? undefined : "sm"}>
        <Stack>{children}</Stack>
      </Paper>
    </Stack>
  );
}

interface DayFilterProps {
  label: string;
  min?: string;
  max?: string;
  error?: string;
  value: string;
  onChange(day: string): void;
}

/** Takes a day that is kept in the URL. */
export function DayFilter({ value, onChange, max = "9999-12-31", ...props }: DayFilterProps) {
  const { timeZone } = useViewer().tenant;
  const input = useRef<HTMLInputElement>(null);
  // The input follows the URL, except while it is typed in, when the URL lags behind it.
  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = value;
  }, [value]);
  return (
    <TextInput
      {...props}
      ref={input}
      type="date"
      title={`A day in ${timeZone}`}
      max={max}
      // A year that is being typed passes through 0002, 0020 and 0202.
      onChange={({ target }) => target.value.startsWith("0") || onChange(target.value)}
    />
  );
}
