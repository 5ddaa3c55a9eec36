import type { Schema } from "../../api/graphql";

/**
 * Periods of whole days come first, because a schedule with any other period can miss forms submitted after its run.
 */
export const PERIOD_GROUPS: Record<string, Schema<"Period">[]> = {
  "Whole days, before today": ["YESTERDAY", "PREVIOUS_7_DAYS", "PREVIOUS_30_DAYS", "LAST_WEEK", "LAST_MONTH"],
  "Including today so far": ["TODAY", "LAST_7_DAYS", "LAST_30_DAYS", "THIS_MONTH", "THIS_YEAR"],
};
