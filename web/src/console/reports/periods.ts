import type { Schema } from "../../api/graphql";

/** The whole days come first, as a schedule of the others can miss what is submitted after its run. */
export const PERIOD_GROUPS: Record<string, Schema<"Period">[]> = {
  "Whole days, before today": ["YESTERDAY", "PREVIOUS_7_DAYS", "PREVIOUS_30_DAYS", "LAST_WEEK", "LAST_MONTH"],
  "Including today so far": ["TODAY", "LAST_7_DAYS", "LAST_30_DAYS", "THIS_MONTH", "THIS_YEAR"],
};
