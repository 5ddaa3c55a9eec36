import { Button, Group, Paper, Table, Text, UnstyledButton, VisuallyHidden } from "@mantine/core";
import { ArrowDownIcon, ArrowSwitchIcon, ArrowUpIcon } from "@primer/octicons-react";
import type { ReactNode } from "react";
import type { Pages } from "../data/queries";
import { EmptyState, QueryResult } from "./states";

export interface Heading {
  title: string;
  width?: number | string;
  alignRight?: boolean;
  /** Shows the title only to screen readers, which suits a column of buttons. */
  hideTitle?: boolean;
  sorted?: "ascending" | "descending";
  /** Makes the title a button that sorts the rows. */
  onSort?(): void;
}

export interface Column<Row> extends Heading {
  cell(row: Row): ReactNode;
  /** If any column has a footer, the table ends in a row of them. */
  footer?: ReactNode;
}

interface TableFrameProps {
  label: string;
  headings: Heading[];
  className?: string;
  busy?: boolean;
  footer?: ReactNode;
  children: ReactNode;
}

/** Wraps every table. It is focusable, so that a wide table can be scrolled with the keyboard. */
export function TableFrame({ label, headings, className, busy, footer, children }: TableFrameProps) {
  return (
    <Paper className="sheet" tabIndex={0} role="group" aria-label={label}>
      <Table aria-label={label} aria-busy={busy} className={className}>
        <Table.Thead>
          <Table.Tr>
            {headings.map((heading, index) => (
              // biome-ignore lint/suspicious/noArrayIndexKey: titles may repeat, and columns never move.
              <HeadingCell key={index} {...heading} />
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>{children}</Table.Tbody>
        {footer && <Table.Tfoot>{footer}</Table.Tfoot>}
      </Table>
    </Paper>
  );
}

const SORT_ICONS = { ascending: ArrowUpIcon, descending: ArrowDownIcon, none: ArrowSwitchIcon };

function HeadingCell({ title, width, alignRight, hideTitle, sorted, onSort }: Heading) {
  const SortIcon = SORT_ICONS[sorted ?? "none"];
  const text = hideTitle ? <VisuallyHidden>{title}</VisuallyHidden> : title;
  return (
    <Table.Th scope="col" w={width} data-align-right={alignRight || undefined} aria-sort={sorted}>
      {onSort ? (
        <UnstyledButton className="sort-button" onClick={onSort}>
          {text}
          <SortIcon size={12} />
        </UnstyledButton>
      ) : (
        text
      )}
    </Table.Th>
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
  const footer = columns.some((column) => column.footer !== undefined) && (
    <Table.Tr>
      {columns.map((column, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: titles may repeat, and columns never move.
        <Table.Td key={index} data-align-right={column.alignRight || undefined}>
          {column.footer}
        </Table.Td>
      ))}
    </Table.Tr>
  );
  return (
    <TableFrame
      label={label}
      headings={columns}
      className={keepColumns ? undefined : "card-rows"}
      busy={busy}
      footer={footer}
    >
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
