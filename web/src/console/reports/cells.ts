// This module turns a result's cells into text.
import { graphql, type ResultOf } from "../../api/graphql";
import { humanize } from "../ui/format";
import { formatBucket, formatValue } from "./values";

export const ResultColumn = graphql(`fragment ResultColumn on ResultColumn {
  source label type aggregate bucket canSort sort
}`);
export type ResultColumn = ResultOf<typeof ResultColumn>;

/** This stands for an empty cell where something must be there to read or to click. */
export const EMPTY = "(empty)";

export function formatCell(value: unknown, column: ResultColumn, timeZone: string): string {
  if (typeof value === "string" && column.bucket) return formatBucket(value, column.bucket);
  if (typeof value === "string" && column.source === "$status" && !column.aggregate) return humanize(value);
  // An average has all the digits of its division, so it is rounded for display. Exports keep every digit.
  const rounded = column.aggregate === "AVERAGE" && value !== null ? Number(Number(value).toPrecision(6)) : value;
  return formatValue(rounded, column.type, timeZone);
}

/** Names a grouped row by its grouping columns, as in "East · Bridge". The column `except` is left out. */
export function nameRow(cells: unknown[], columns: ResultColumn[], timeZone: string, except?: ResultColumn): string {
  return columns
    .flatMap((column, index) =>
      column.aggregate || column === except ? [] : formatCell(cells[index], column, timeZone) || EMPTY,
    )
    .join(" · ");
}
