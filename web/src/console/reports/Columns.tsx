import { Button, NativeSelect, Switch, Table, TextInput } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { fieldError } from "../data/useAction";
import { EntryButtons } from "../ui/EntryButtons";
import { humanize } from "../ui/format";
import { Section } from "../ui/Page";
import { TableFrame } from "../ui/tables";
import { type Column, type Keyed, type ReportSource, sourceOptions, withKey } from "./definition";

interface Props {
  sources: ReportSource[];
  error: Error | null;
  value: Keyed<Column>[];
  onChange(columns: Keyed<Column>[]): void;
  totals: { value: boolean; onChange(showsTotals: boolean): void };
}

const BUCKETS = ["DAY", "WEEK", "MONTH", "QUARTER", "YEAR"] as const;
const HEADINGS = [
  { title: "Field", width: "27%" },
  { title: "Heading" },
  { title: "Show", width: "19%" },
  { title: "Sort", width: "18%" },
  { title: "Actions", hideTitle: true, width: 92 },
];

export function Columns({ sources, error, value: columns, onChange, totals }: Props) {
  const hasGroups = columns.some((column) => column.aggregate) && columns.some((column) => !column.aggregate);
  const unused = sources.filter(({ source }) => !columns.some((column) => column.source === source));
  const nextSource = unused.find(({ source }) => !source.startsWith("$")) ?? unused[0] ?? sources[0];
  return (
    <Section
      title="Columns"
      description="When a column is a count, sum or other total, the rest become its groups, and the result gets a chart."
      actions={
        nextSource && (
          <Button
            variant="default"
            leftSection={<PlusIcon />}
            onClick={() => onChange([...columns, withKey({ source: nextSource.source })])}
          >
            Add column
          </Button>
        )
      }
    >
      <TableFrame label="Columns" headings={HEADINGS} className="editor">
        {columns.map((column, index) => {
          const name = `column ${index + 1}`;
          const updateColumn = (changes: Partial<Column>) => onChange(columns.with(index, { ...column, ...changes }));
          const source = sources.find(({ source }) => source === column.source);
          const errorFor = (field: string) => fieldError(error, `columns.${index}.${field}`);
          return (
            <Table.Tr key={column.key}>
              <Table.Td>
                <NativeSelect
                  aria-label={`Field of ${name}`}
                  data={sourceOptions(sources, column.source)}
                  error={errorFor("source")}
                  value={column.source}
                  onChange={({ target }) =>
                    updateColumn({ source: target.value, aggregate: null, bucket: null, sort: null })
                  }
                />
              </Table.Td>
              <Table.Td data-label="Heading">
                <TextInput
                  aria-label={`Heading of ${name}`}
                  placeholder="Automatic"
                  error={errorFor("label")}
                  value={column.label ?? ""}
                  onChange={({ target }) => updateColumn({ label: target.value })}
                />
              </Table.Td>
              <Table.Td data-label="Show">
                <NativeSelect
                  aria-label={`Show ${name} as`}
                  data={[
                    { value: "", label: "Each value" },
                    ...(source?.canBucket ? BUCKETS : []).map((value) => ({
                      value,
                      label: `By ${value.toLowerCase()}`,
                    })),
                    ...(source?.aggregates ?? []).map((value) => ({ value, label: humanize(value) })),
                  ]}
                  error={errorFor("aggregate") ?? errorFor("bucket")}
                  value={column.aggregate ?? column.bucket ?? ""}
                  onChange={({ target }) =>
                    updateColumn({
                      aggregate: source?.aggregates.find((aggregate) => aggregate === target.value) ?? null,
                      bucket: BUCKETS.find((bucket) => bucket === target.value) ?? null,
                    })
                  }
                />
              </Table.Td>
              <Table.Td data-label="Sort">
                <NativeSelect
                  aria-label={`Sort by ${name}`}
                  data={[
                    { value: "", label: "No" },
                    { value: "ASCENDING", label: "Ascending" },
                    { value: "DESCENDING", label: "Descending" },
                  ]}
                  disabled={!source?.canSort && !column.aggregate && !column.sort}
                  error={errorFor("sort")}
                  value={column.sort ?? ""}
                  onChange={({ target }) => updateColumn({ sort: (target.value || null) as Column["sort"] })}
                />
              </Table.Td>
              <Table.Td>
                <EntryButtons name={name} index={index} entries={columns} onChange={onChange} />
              </Table.Td>
            </Table.Tr>
          );
        })}
      </TableFrame>
      {hasGroups && (
        <Switch
          label="End with a totals row"
          w="fit-content"
          checked={totals.value}
          onChange={({ target }) => totals.onChange(target.checked)}
        />
      )}
    </Section>
  );
}
