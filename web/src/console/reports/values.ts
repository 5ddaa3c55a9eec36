import type { Schema } from "../../api/graphql";
import { formatDay, formatTime } from "../ui/format";

type FieldType = Schema<"FieldType">;

const numberFormat = new Intl.NumberFormat(undefined, { maximumFractionDigits: 20 });

/**
 * Formats a form's answer or a report's cell for display. A long number arrives as a string (see api/send.ts) and keeps
 * all its digits.
 */
export function formatValue(value: unknown, type: FieldType, timeZone: string): string {
  if (value === null || value === undefined) return "";
  if (Array.isArray(value)) return value.map((entry) => entry?.name ?? entry).join(", ");
  if (typeof value === "boolean") return value ? "Yes" : "No";
  if (typeof value === "object") return Object.values(value).join(", ");
  if (type === "NUMBER") return numberFormat.format(value as number);
  if (type === "DATE") return formatDay(String(value));
  if (type === "DATE_TIME") return formatTime(String(value), timeZone);
  return String(value);
}

interface Question {
  type: FieldType;
  options: { value: string; label: string }[] | null;
}

/** Formats a form's answer for display. A form stores a choice's value, and people read its wording. */
export function formatAnswer(answer: unknown, { type, options }: Question, timeZone: string): string {
  const toWording = (chosen: unknown) => options?.find(({ value }) => value === chosen)?.label ?? chosen;
  return formatValue(Array.isArray(answer) ? answer.map(toWording) : toWording(answer), type, timeZone);
}

/** Formats a date bucket, such as a month, quarter or year, given its first day. */
export function formatBucket(day: string, bucket: Schema<"DateBucket">): string {
  const date = new Date(day);
  if (bucket === "YEAR") return String(date.getUTCFullYear());
  if (bucket === "QUARTER") return `Q${date.getUTCMonth() / 3 + 1} ${date.getUTCFullYear()}`;
  if (bucket === "MONTH")
    return date.toLocaleDateString(undefined, { month: "long", year: "numeric", timeZone: "UTC" });
  return bucket === "WEEK" ? `Week of ${formatDay(day)}` : formatDay(day);
}
