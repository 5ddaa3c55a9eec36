import { PRIVILEGES, SCOPES, TABLES } from "../permissions/words";
import { OPERATORS } from "../reports/operators";

const API_NAMES = new Map([
  ...Object.entries(SCOPES),
  ...Object.entries(OPERATORS).map(([key, words]) => [key, `“${words}”`] as const),
  ...Object.entries({ ...TABLES, ...PRIVILEGES }).map(([key, { name }]) => [key, name] as const),
]);

/** The server's sentences name things as the API does. What they quote is someone's own name, and is left alone. */
export function inConsoleWords(text: string): string {
  return text.replace(/"[^"]*"|\b[A-Z_]{2,}\b/g, (word) => API_NAMES.get(word) ?? word);
}
