import type { ReactNode } from "react";
import type { Schema } from "../../api/graphql";
import type { Pages } from "../data/queries";
import { useViewer } from "../shell/viewer";
import { formatCount } from "../ui/format";
import { type Column, PagedTable } from "../ui/tables";
import { EMPTY, formatCell, type ResultColumn } from "./cells";
import type { Row } from "./rows";

interface Props {
  label: string;
  pages: Pages<Row>;
  empty: ReactNode;
  onSort?(column: number, order: Schema<"SortOrder">): void;
  /** Makes a link of the text that names a row. Without a row, the text names the total. */
  link?(text: string, row?: Row): ReactNode;
}

export function ResultTable({ onSort, link, ...table }: Props) {
  const { timeZone } = useViewer().tenant;
  const { nodes, totalCount, query } = table.pages;
  const { columns = [], totals } = nodes[0] ?? {};
  const firstGroup = columns.findIndex((column) => !column.aggregate);
  const firstSorted = columns.find((column) => column.sort);
  const totalName = query.hasNextPage ? `Total of all ${formatCount(totalCount, "row")}` : "Total";

  function toColumn(column: ResultColumn, index: number): Column<Row> {
    const text = (cells: unknown[]) => formatCell(cells[index], column, timeZone);
    const namesRow = index === Math.max(firstGroup, 0);
    const total = (totals: unknown[]) => (namesRow ? (link?.(totalName) ?? totalName) : text(totals));
    return {
      title: column.label,
      alignRight: column.type === "NUMBER",
      sorted: column === firstSorted ? SORTED[column.sort ?? "ASCENDING"] : undefined,
      onSort: onSort && column.canSort ? () => onSort(index, nextOrder(column)) : undefined,
      cell: (row) => (namesRow && link ? link(text(row.cells) || EMPTY, row) : text(row.cells)),
      // A result without a grouping column is one row, which is its own total.
      footer: totals && firstGroup >= 0 ? total(totals) : undefined,
    };
  }
  return (
    <div className="result">
      <PagedTable {...table} keepColumns columns={columns.map(toColumn)} />
    </div>
  );
}

const SORTED = { ASCENDING: "ascending", DESCENDING: "descending" } as const;

/** Numbers start with the largest, which is what a reader usually looks for. */
function nextOrder({ sort, type }: ResultColumn): Schema<"SortOrder"> {
  if (sort) return sort === "ASCENDING" ? "DESCENDING" : "ASCENDING";
  return type === "NUMBER" ? "DESCENDING" : "ASCENDING";
}

/** Says how many rows there are, and which zone their times are in. */
export function describeRows({ nodes, totalCount }: Pages<Row>, timeZone: string): string {
  const hasTimes = nodes[0]?.columns.some((column) => column.type === "DATE_TIME");
  return formatCount(totalCount, "row") + (hasTimes ? `, with times in ${timeZone}` : "");
}
