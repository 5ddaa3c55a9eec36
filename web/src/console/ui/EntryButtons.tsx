import { ActionIcon, Group } from "@mantine/core";
import { ArrowUpIcon, XIcon } from "@primer/octicons-react";

interface Props<Entry> {
  /** Screen readers announce this as the name of the entry, such as "column 2". */
  name: string;
  index: number;
  entries: Entry[];
  onChange(entries: Entry[]): void;
}

/** Moves an entry of a list up, or removes it. The last one that is left cannot be removed. */
export function EntryButtons<Entry>({ name, index, entries, onChange }: Props<Entry>) {
  return (
    <Group gap={4} wrap="nowrap" justify="flex-end">
      {index > 0 && (
        <ActionIcon
          variant="subtle"
          color="gray"
          aria-label={`Move ${name} up`}
          onClick={() => onChange(entries.toSpliced(index - 1, 2, ...entries.slice(index - 1, index + 1).reverse()))}
        >
          <ArrowUpIcon />
        </ActionIcon>
      )}
      <ActionIcon
        variant="subtle"
        color="gray"
        aria-label={`Remove ${name}`}
        disabled={entries.length === 1}
        onClick={() => onChange(entries.toSpliced(index, 1))}
      >
        <XIcon />
      </ActionIcon>
    </Group>
  );
}
