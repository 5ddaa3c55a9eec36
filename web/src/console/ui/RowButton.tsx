import { Button } from "@mantine/core";

/** A quiet button in a table row. `of` names the row for a screen reader, which hears many alike. */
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
