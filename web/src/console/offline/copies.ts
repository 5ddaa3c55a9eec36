// The device's copies of what the server holds. Unlike drafts, they are removed when their user signs out.
import { graphql, type ResultOf } from "../../api/graphql";
import { currentSession } from "../../api/session";
import { FieldDefinition } from "../fields/field";
import type { Option } from "../pickers/Picker";
import { announce, database, keysUnder } from "./database";

export const MAX_LOOKUP_ROWS = 20_000;

export const LibraryEntry = graphql(`fragment LibraryEntry on Template {
  id name publishedVersion requiresApproval
  formGroup { id name parentId }
  suggestedApprover { id name businessUnit { name } }
  lookupSources { dataSourceId rowCount loadedAt }
}`);
export type LibraryEntry = ResultOf<typeof LibraryEntry>;

export const FillableTemplate = graphql(
  `fragment FillableTemplate on Template { ...LibraryEntry fields { ...FieldDefinition } }`,
  [LibraryEntry, FieldDefinition],
);
export type FillableTemplate = ResultOf<typeof FillableTemplate>;

export interface Library {
  templates: LibraryEntry[];
  topFormGroups: { id: string; name: string }[];
}

interface Copies {
  /** It is complete once the fields, lookups and approvers of all its templates have been copied too. */
  library: Library & { isComplete: boolean };
  approvers: Option[];
  [template: `template ${string}`]: FillableTemplate;
  [dataSource: `lookup ${string}`]: { columns: string[]; rows: { value: string; cells: string[] }[] };
  /** This is kept apart from the rows, so that checking for a change does not read them. */
  [dataSource: `lookup-loaded-at ${string}`]: string;
}

/** A browser that stores nothing has no copies, and the console then works online only. */
export async function readCopy<Name extends keyof Copies>(userId: string, name: Name) {
  const copy = await database()
    .then((open) => open.get("copies", [userId, name]))
    .catch(() => undefined);
  return copy as Copies[Name] | undefined;
}

export async function writeCopy<Name extends keyof Copies>(userId: string, name: Name, copy: Copies[Name]) {
  const open = await database();
  // A response may arrive after its user has signed out.
  if (currentSession()?.userId !== userId) return;
  const transaction = open.transaction("copies", "readwrite");
  await Promise.all([transaction.store.put(copy, [userId, name]), transaction.done]);
  if (name === "library") announce("copies");
}

/** Removes the copies of the templates and data sources whose ids are not listed. */
export async function keepOnlyCopiesOf(userId: string, ids: Set<string | null>): Promise<void> {
  const open = await database();
  for (const key of await open.getAllKeys("copies", keysUnder(userId))) {
    const [, id] = key[1].split(" ");
    if (id && !ids.has(id)) await open.delete("copies", key);
  }
}

export async function forgetOtherCopies(userId: string | undefined): Promise<void> {
  const open = await database().catch(() => undefined);
  if (!open) return;
  const owners = new Set((await open.getAllKeys("copies")).map(([owner]) => owner));
  await Promise.all([...owners].map((owner) => owner !== userId && open.delete("copies", keysUnder(owner))));
}
