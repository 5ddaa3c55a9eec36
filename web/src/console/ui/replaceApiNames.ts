import { PRIVILEGES, SCOPE_LABELS, TABLES } from "../permissions/labels";
import { OPERATOR_LABELS } from "../reports/operators";

const LABELS_BY_API_NAME = new Map([
  ...Object.entries(SCOPE_LABELS),
  ...Object.entries(OPERATOR_LABELS).map(([key, label]) => [key, `“${label}”`] as const),
  ...Object.entries({ ...TABLES, ...PRIVILEGES }).map(([key, { name }]) => [key, name] as const),
]);

/** The server's sentences name things as the API does. What they quote is someone's own name, and is left alone. */
export function replaceApiNames(text: string): string {
  return text.replace(/"[^"]*"|\b[A-Z_]{2,}\b/g, (word) => LABELS_BY_API_NAME.get(word) ?? word);
}
