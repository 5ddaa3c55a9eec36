import type { Schema } from "../../api/graphql";

export const OPERATOR_LABELS: Record<Schema<"Operator">, string> = {
  EQUALS: "is",
  NOT_EQUALS: "is not",
  LESS_THAN: "is less than",
  AT_MOST: "is at most",
  GREATER_THAN: "is greater than",
  AT_LEAST: "is at least",
  CONTAINS: "contains",
  IN: "is one of",
  IS_EMPTY: "is empty",
  IS_NOT_EMPTY: "is not empty",
};

const DATE_LABELS: Partial<typeof OPERATOR_LABELS> = {
  LESS_THAN: "is before",
  AT_MOST: "is on or before",
  GREATER_THAN: "is after",
  AT_LEAST: "is on or after",
};

export function operatorLabel(operator: Schema<"Operator">, type?: Schema<"FieldType">): string {
  return ((type === "DATE" || type === "DATE_TIME") && DATE_LABELS[operator]) || OPERATOR_LABELS[operator];
}
