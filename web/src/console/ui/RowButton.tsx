import { Button } from "@mantine/core";

/** A quiet button in a table row. `of` names the row for a screen reader, which hears many alike. */
export function RowButton({ label, of, onClick }: { label: string; of: string; onClick(): void }) {
  return (
    <Button
      variant="subtle"
      size="compact-sm"
      fw={500}
      miw="max-content"
      aria-label={`${label} ${of}`}
      onClick={onClick}
    >
      {label}
    </Button>
  );
}
