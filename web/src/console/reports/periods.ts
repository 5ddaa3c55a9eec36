import type { Schema } from "../../api/graphql";
import { humanize } from "../ui/format";
import { WEEKDAYS } from "./days";

/**
 * Periods of whole days come first, because a schedule with any other period can miss forms submitted after its run.
 */
export const PERIOD_GROUPS: Record<string, Schema<"Period">[]> = {
  "Whole days, before today": ["YESTERDAY", "PREVIOUS_7_DAYS", "PREVIOUS_30_DAYS", "LAST_WEEK", "LAST_MONTH"],
  "Including today so far": ["TODAY", "LAST_7_DAYS", "LAST_30_DAYS", "THIS_MONTH", "THIS_YEAR"],
};

/** Names a period for someone who chooses one, and so needs to know which days a week has. */
export function periodOptionLabel(period: Schema<"Period">, firstDayOfWeek: Schema<"Weekday">): string {
  if (period !== "LAST_WEEK") return humanize(period);
  const lastDay = WEEKDAYS.at(WEEKDAYS.indexOf(firstDayOfWeek) - 1) ?? firstDayOfWeek;
  return `Last week, ${humanize(firstDayOfWeek)} to ${humanize(lastDay)}`;
}
