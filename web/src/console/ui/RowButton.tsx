import { Button } from "@mantine/core";

/** Renders a subtle button for a table row. `rowName` lets a screen reader tell it from those in other rows. */
export function RowButton({ label, rowName, onClick }: { label: string; rowName: string; onClick(): void }) {
  return (
    <Button
      variant="subtle"
      size="compact-sm"
      fw={500}
      miw="max-content"
      aria-label={`${label} ${rowName}`}
      onClick={onClick}
    >
      {label}
    </Button>
  );
}
