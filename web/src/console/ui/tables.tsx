import { Button, Group, Paper, Table, Text, VisuallyHidden } from "@mantine/core";
import type { ReactNode } from "react";
import type { Pages } from "../data/queries";
import { EmptyState, QueryResult } from "./states";

interface Heading {
  title: string;
  width?: number | string;
  alignRight?: boolean;
  /** Shows the title only to screen readers, which suits a column of buttons. */
  hideTitle?: boolean;
}

export interface Column<Row> extends Heading {
  cell(row: Row): ReactNode;
}

interface TableFrameProps {
  label: string;
  headings: Heading[];
  className?: string;
  busy?: boolean;
  children: ReactNode;
}

/** Wraps every table. It is focusable, so that a wide table can be scrolled with the keyboard. */
export function TableFrame({ label, headings, className, busy, children }: TableFrameProps) {
  return (
    <Paper className="sheet" tabIndex={0} role="group" aria-label={label}>
      <Table aria-label={label} aria-busy={busy} className={className}>
        <Table.Thead>
          <Table.Tr>
            {headings.map(({ title, width, alignRight, hideTitle }, index) => (
              // biome-ignore lint/suspicious/noArrayIndexKey: titles may repeat, and columns never move.
              <Table.Th key={index} scope="col" w={width} ta={alignRight ? "right" : undefined}>
                {hideTitle ? <VisuallyHidden>{title}</VisuallyHidden> : title}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>{children}</Table.Tbody>
      </Table>
    </Paper>
  );
}

interface TableProps<Row> {
  label: string;
  columns: Column<NoInfer<Row>>[];
  /** On a phone each row becomes a card. Set this for a grid of values, which scrolls inside its frame instead. */
  keepColumns?: boolean;
}

export function DataTable<Row extends object>({
  label,
  columns,
  keepColumns,
  rows,
  busy,
}: TableProps<Row> & { rows: Row[]; busy?: boolean }) {
  return (
    <TableFrame label={label} headings={columns} className={keepColumns ? undefined : "card-rows"} busy={busy}>
      {rows.map((row, rowIndex) => (
        <Table.Tr key={"id" in row ? String(row.id) : rowIndex}>
          {columns.map((column, index) => (
            <Table.Td
              // biome-ignore lint/suspicious/noArrayIndexKey: titles may repeat, and columns never move.
              key={index}
              data-label={index === 0 || column.hideTitle ? undefined : column.title}
              data-actions={column.hideTitle || undefined}
              data-align-right={column.alignRight || undefined}
            >
              <div>{column.cell(row)}</div>
            </Table.Td>
          ))}
        </Table.Tr>
      ))}
    </TableFrame>
  );
}

interface PagedTableProps<Row> extends TableProps<Row> {
  pages: Pages<Row>;
  empty: ReactNode;
  firstPageOnly?: boolean;
}

export function PagedTable<Row extends object>({ pages, empty, firstPageOnly, ...table }: PagedTableProps<Row>) {
  return (
    <QueryResult query={pages.query}>
      {() =>
        pages.nodes.length === 0 ? (
          <EmptyState>{empty}</EmptyState>
        ) : (
          <div>
            <DataTable {...table} rows={pages.nodes} busy={pages.query.isPlaceholderData} />
            {!firstPageOnly && <ShowMore pages={pages} mt="xs" />}
          </div>
        )
      }
    </QueryResult>
  );
}

export function ShowMore<Row>({ pages, mt }: { pages: Pages<Row>; mt?: string }) {
  const { query, nodes, totalCount } = pages;
  if (!query.hasNextPage) return null;
  return (
    <Group gap="sm" mt={mt}>
      <Button variant="default" size="xs" loading={query.isFetchingNextPage} onClick={() => query.fetchNextPage()}>
        Show more
      </Button>
      <Text c="dimmed" size="xs" role="status">
        {nodes.length.toLocaleString()} of {totalCount.toLocaleString()}
      </Text>
    </Group>
  );
}
