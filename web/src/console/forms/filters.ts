// This module converts between the list's URL and the API's filter.
import type { Schema } from "../../api/graphql";
import type { Condition } from "../reports/definition";
import { OPERATOR_LABELS } from "../reports/operators";
import { endOfDay, startOfDay } from "../ui/timeZones";

export const STATUSES: Schema<"FormStatus">[] = ["DRAFT", "PENDING", "APPROVED", "REJECTED", "COMPLETED", "VOIDED"];

export const FILTER_NAMES = ["template", "category", "group", "unit", "author", "status", "from", "to", "answers"];

/** Builds the filter from the URL's parameters. Both of its days are included, and are days in `timeZone`. */
export function toFilter(get: (name: string) => string, timeZone: string): Schema<"FormFilter"> {
  const list = (name: string) => (get(name) ? [get(name)] : null);
  const status = STATUSES.find((known) => known === get("status"));
  const conditions = get("template") ? parseConditions(get("answers")) : [];
  return {
    templateIds: list("template"),
    categoryIds: list("category"),
    formGroupIds: list("group"),
    businessUnitIds: list("unit"),
    authorIds: list("author"),
    statuses: status ? [status] : null,
    since: startOfDay(get("from"), timeZone),
    until: endOfDay(get("to"), timeZone),
    conditions: conditions.length > 0 ? conditions : null,
  };
}

export function stringifyConditions(conditions: Condition[]): string {
  if (conditions.length === 0) return "";
  return JSON.stringify(conditions.map(({ source, operator, value }) => [source, operator, value ?? null]));
}

/** A URL can be cut short or edited, so whatever in it is not a condition is ignored. */
export function parseConditions(text: string): Condition[] {
  try {
    const entries: [unknown, Condition["operator"], unknown][] = JSON.parse(text);
    return entries.flatMap(([source, operator, value]) =>
      typeof source === "string" && Object.hasOwn(OPERATOR_LABELS, operator) ? [{ source, operator, value }] : [],
    );
  } catch {
    return [];
  }
}
