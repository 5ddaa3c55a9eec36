import { Alert, List, Text } from "@mantine/core";
import { InfoIcon } from "@primer/octicons-react";
import type { Column } from "../ui/tables";

/** Builds a table's columns from those of a data source, and marks the key. */
export function cellColumns(table: { columns: string[]; keyColumn: string }): Column<{ cells: string[] }>[] {
  return table.columns.map((name, index) => ({
    title: name === table.keyColumn ? `${name} (key)` : name,
    cell: ({ cells }) => (
      <Text fw={name === table.keyColumn ? 600 : undefined} w="max-content" maw="20rem">
        {cells[index]}
      </Text>
    ),
  }));
}

export function ReadingNotes({ notes }: { notes: string[] }) {
  if (notes.length === 0) return null;
  return (
    <Alert role="note" icon={<InfoIcon />} title="How the file was read">
      <List size="sm">
        {notes.map((note) => (
          <List.Item key={note}>{note}</List.Item>
        ))}
      </List>
    </Alert>
  );
}
