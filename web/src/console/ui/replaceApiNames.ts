import { PRIVILEGES, SCOPE_LABELS, TABLES } from "../permissions/labels";
import { OPERATOR_LABELS } from "../reports/operators";

const LABELS_BY_API_NAME = new Map([
  ...Object.entries(SCOPE_LABELS),
  ...Object.entries(OPERATOR_LABELS).map(([key, label]) => [key, `“${label}”`] as const),
  ...Object.entries({ ...TABLES, ...PRIVILEGES }).map(([key, { name }]) => [key, name] as const),
]);

/**
 * Replaces the API's enum names in a server message with the console's labels. Quoted text is a name that a user chose,
 * so it is left unchanged.
 */
export function replaceApiNames(text: string): string {
  return text.replace(/"[^"]*"|\b[A-Z_]{2,}\b/g, (word) => LABELS_BY_API_NAME.get(word) ?? word);
}
