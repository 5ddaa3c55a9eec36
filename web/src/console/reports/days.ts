// This module works out the days of the periods that a reader can narrow a report to.
import type { Schema } from "../../api/graphql";

type Weekday = Schema<"Weekday">;

/** Both days are included, and are written like "2026-12-21". */
export interface Days {
  from: string;
  to: string;
}

export const WEEKDAYS: Weekday[] = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];

/** Returns each period's days, by the name that it has in the URL. */
export function quickPeriods(today: string, firstDayOfWeek: Weekday): Map<string, Days> {
  const date = new Date(today);
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  // Date.UTC carries a day or a month that is out of range, so day 0 is the last of the month before.
  const write = (month: number, day: number) => new Date(Date.UTC(year, month, day)).toISOString().slice(0, 10);
  const days = (first: number, count: number) => ({ from: write(month, first), to: write(month, first + count - 1) });
  const months = (first: number, count: number) => ({ from: write(first, 1), to: write(first + count, 0) });
  const weekStart = day - ((date.getUTCDay() + 13 - WEEKDAYS.indexOf(firstDayOfWeek)) % 7);
  return new Map([
    ["today", days(day, 1)],
    ["yesterday", days(day - 1, 1)],
    ["this_week", days(weekStart, 7)],
    ["last_week", days(weekStart - 7, 7)],
    ["last_7_days", days(day - 6, 7)],
    ["last_30_days", days(day - 29, 30)],
    ["this_month", months(month, 1)],
    ["last_month", months(month - 1, 1)],
    ["this_year", months(0, 12)],
    ["last_year", months(-12, 12)],
  ]);
}

/** Returns whether `inner` is a part of `outer`, and not all of it. */
export function isPartOf(inner: Days, outer: Days): boolean {
  return inner.from >= outer.from && inner.to <= outer.to && (inner.from > outer.from || inner.to < outer.to);
}

export function isDay(text: string): boolean {
  return /^[1-9]\d{3}-/.test(text) && new Date(text).toJSON()?.slice(0, 10) === text;
}
