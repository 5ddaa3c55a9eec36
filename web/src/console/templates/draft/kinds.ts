import type { Schema } from "../../../api/graphql";

interface KindDefinition {
  name: string;
  type: Schema<"FieldType">;
  appearance?: Schema<"FieldAppearance">;
}

const DEFINITIONS = {
  shortText: { name: "Short text", type: "TEXT" },
  longText: { name: "Long text", type: "TEXT", appearance: "MULTILINE" },
  number: { name: "Number", type: "NUMBER" },
  yesNo: { name: "Yes or no", type: "BOOLEAN" },
  date: { name: "Date", type: "DATE" },
  dateTime: { name: "Date and time", type: "DATE_TIME" },
  oneChoice: { name: "One choice", type: "CHOICE" },
  severalChoices: { name: "Several choices", type: "MULTIPLE_CHOICE" },
  lookup: { name: "Lookup", type: "LOOKUP" },
  location: { name: "Location", type: "LOCATION" },
  files: { name: "Photos and files", type: "FILE" },
  signature: { name: "Signature", type: "FILE", appearance: "SIGNATURE" },
} satisfies Record<string, KindDefinition>;

/** A kind of question is one of the API's field types in one of its appearances. */
export type Kind = keyof typeof DEFINITIONS;
export const KINDS: Record<Kind, KindDefinition> = DEFINITIONS;
export const ALL_KINDS = Object.keys(KINDS) as Kind[];

export function kindOf({ type, appearance }: { type: string; appearance: string | null }): Kind {
  return (
    ALL_KINDS.find((kind) => KINDS[kind].type === type && (KINDS[kind].appearance ?? null) === appearance) ??
    "shortText"
  );
}

export function hasChoices(kind: Kind): boolean {
  return kind === "oneChoice" || kind === "severalChoices";
}
