// This module decides what a result's chart shows. A report's PDF follows the same rule.
import { formatCount } from "../../ui/format";
import { formatCell, nameRow, type ResultColumn } from "../cells";

const MAX_BARS = 20;
const MAX_LINES = 8;
/** A line is drawn from every row or not at all, since any row that was left out could be its peak. */
export const MAX_LINE_ROWS = 5000;

interface Table {
  columns: ResultColumn[];
  rows: unknown[][];
}

interface Value {
  size: number;
  text: string;
}

export interface Bars {
  kind: "bars";
  bars: { name: string; size: number | null; text: string }[];
  notes: string[];
}

export interface Lines {
  kind: "lines";
  timeColumn: ResultColumn;
  /** These are in order of time. */
  moments: { time: number; name: string }[];
  /** The largest comes first. A line has a value, by its time, only where the result has one. */
  lines: { name: string; values: Map<number, Value> }[];
  notes: string[];
}

/** Returns the positions of the columns that can be charted. There are none unless another column groups them. */
export function findMeasures(columns: ResultColumn[]): number[] {
  if (columns.every((column) => column.aggregate)) return [];
  return columns.flatMap(({ aggregate, type }, index) => (aggregate && type === "NUMBER" ? index : []));
}

export function findTimeColumn(columns: ResultColumn[]): ResultColumn | undefined {
  return columns.find(({ aggregate, type }) => !aggregate && (type === "DATE" || type === "DATE_TIME"));
}

/** Plots the column at `measure`. For a line, `table` must hold every row. */
export function plot(table: Table, measure: number, totalCount: number, timeZone: string): Bars | Lines | null {
  const column = table.columns[measure];
  if (!column) return null;
  const timeColumn = findTimeColumn(table.columns);
  if (timeColumn) return plotLines(table, column, timeColumn, timeZone);

  const bars = table.rows.slice(0, MAX_BARS).map((cells) => ({
    name: nameRow(cells, table.columns, timeZone),
    size: cells[measure] === null ? null : Number(cells[measure]),
    text: formatCell(cells[measure], column, timeZone),
  }));
  const notes = totalCount > bars.length ? [`The first ${bars.length} of ${formatCount(totalCount, "row")}.`] : [];
  return { kind: "bars", bars, notes };
}

function plotLines({ columns, rows }: Table, measure: ResultColumn, timeColumn: ResultColumn, timeZone: string): Lines {
  const [measureIndex, timeIndex] = [columns.indexOf(measure), columns.indexOf(timeColumn)];
  const dated = rows.filter((cells) => cells[timeIndex] !== null);
  const names = new Map<number, string>();
  const byName = new Map<string, Map<number, Value>>();
  const shared = new Set<string>();
  for (const cells of dated) {
    const time = parseTime(String(cells[timeIndex]));
    if (!names.has(time)) names.set(time, formatCell(cells[timeIndex], timeColumn, timeZone));
    if (cells[measureIndex] === null) continue;
    const name = nameRow(cells, columns, timeZone, timeColumn);
    const values = byName.get(name) ?? new Map<number, Value>();
    if (values.has(time)) shared.add(name);
    values.set(time, { size: Number(cells[measureIndex]), text: formatCell(cells[measureIndex], measure, timeZone) });
    byName.set(name, values);
  }

  // Two people or units with one name have rows of their own, but nothing says which row continues which line.
  const all = [...byName]
    .filter(([name]) => !shared.has(name))
    .map(([name, values]) => ({
      name,
      values,
      area: [...values.values()].reduce((sum, { size }) => sum + Math.abs(size), 0),
    }))
    .sort((a, b) => b.area - a.area || a.name.localeCompare(b.name));
  const undated = rows.length - dated.length;
  const notes = [
    all.length > MAX_LINES && `The ${MAX_LINES} largest of ${formatCount(all.length, "series", "series")}.`,
    undated > 0 && `Not drawn: ${formatCount(undated, "row")} without a date.`,
    shared.size > 0 &&
      `Not drawn: ${formatCount(shared.size, "name")} that several share, such as “${[...shared][0]}”.`,
  ];
  return {
    kind: "lines",
    timeColumn,
    moments: [...names].map(([time, name]) => ({ time, name })).sort((a, b) => a.time - b.time),
    lines: all.slice(0, MAX_LINES),
    notes: notes.filter((note) => note !== false),
  };
}

/** Returns milliseconds, with the microseconds that `Date.parse` drops and that may be all that parts two rows. */
function parseTime(text: string): number {
  return Date.parse(text) + Number(`0.${/\.\d{3}(\d+)/.exec(text)?.[1] ?? 0}`);
}
