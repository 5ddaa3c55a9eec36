import type { Schema } from "../../api/graphql";

export const CSV_STYLE_LABELS: Record<Schema<"CsvStyle">, string> = {
  COMMA: "Commas, decimal points",
  SEMICOLON: "Semicolons, decimal commas",
};
