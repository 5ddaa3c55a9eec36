import { graphql } from "../../api/graphql";
import { Approvers, toApprover } from "../pickers/approvers";
import {
  FillableTemplate,
  keepOnlyCopiesOf,
  type Library,
  LibraryEntry,
  MAX_LOOKUP_ROWS,
  readCopy,
  writeCopy,
} from "./copies";
import { listDrafts } from "./draftStore";
import { loadAll, requestAs } from "./requests";

const LibraryPage = graphql(
  `query LibraryPage($after: String) {
    formLibrary(first: 500, after: $after) { nodes { ...LibraryEntry } pageInfo { hasNextPage endCursor } }
  }`,
  [LibraryEntry],
);
const TopFormGroups = graphql(`query LibraryFormGroups { formGroups { id name } }`);
export const TemplateToFill = graphql(
  `query TemplateToFill($id: ID!) { template(id: $id) { viewerCanFill ...FillableTemplate } }`,
  [FillableTemplate],
);
const LookupPage = graphql(`query LookupPageToKeep($templateId: ID!, $version: Int, $key: String!, $after: String) {
  lookupOptions(templateId: $templateId, templateVersion: $version, fieldKey: $key, first: 1000, after: $after) {
    nodes { value cells } pageInfo { hasNextPage endCursor }
  }
  sample: lookupOptions(templateId: $templateId, templateVersion: $version, fieldKey: $key, first: 1) {
    nodes { columns }
  }
}`);

export async function fetchLibrary(userId: string): Promise<Library> {
  const templates = await loadAll(async (after) => (await requestAs(userId, LibraryPage, { after })).formLibrary);
  const hasSubgroups = templates.some(({ formGroup }) => formGroup?.parentId);
  const topFormGroups = (hasSubgroups && (await requestAs(userId, TopFormGroups, {})).formGroups) || [];
  return { templates, topFormGroups };
}

/** Brings the device's copies up to date. It fetches only the fields and lookups that have changed. */
export async function refreshCopies(userId: string): Promise<void> {
  const library = await fetchLibrary(userId);
  const old = await readCopy(userId, "library");
  const isUnchanged = JSON.stringify(old?.templates) === JSON.stringify(library.templates);
  if (!isUnchanged) await writeCopy(userId, "library", { ...library, isComplete: false });

  // The small things come first, in case the signal does not last.
  const templates: FillableTemplate[] = [];
  for (const entry of library.templates) templates.push(await refreshTemplate(userId, entry));
  if (templates.some((template) => template.requiresApproval)) await refreshApprovers(userId);
  for (const template of templates) await refreshLookups(userId, template);

  const inUse = [...templates, ...(await listDrafts(userId)).map((draft) => draft.template)];
  const sourceIds = inUse.flatMap(({ fields }) => fields?.map((field) => field.dataSourceId) ?? []);
  const tooLarge = templates.flatMap(({ lookupSources }) => lookupSources?.filter(isTooLarge) ?? []);
  const ids = new Set([...templates.map(({ id }) => id), ...sourceIds]);
  for (const { dataSourceId } of tooLarge) ids.delete(dataSourceId);
  await keepOnlyCopiesOf(userId, ids);
  await writeCopy(userId, "library", { ...library, isComplete: true });
}

export function isTooLarge({ rowCount }: { rowCount: number }): boolean {
  return rowCount > MAX_LOOKUP_ROWS;
}

async function refreshTemplate(userId: string, entry: LibraryEntry): Promise<FillableTemplate> {
  const old = await readCopy(userId, `template ${entry.id}`);
  const template =
    old?.fields && old.publishedVersion === entry.publishedVersion
      ? { ...old, ...entry }
      : ((await requestAs(userId, TemplateToFill, { id: entry.id })).template ?? { ...entry, fields: null });
  if (JSON.stringify(template) !== JSON.stringify(old)) await writeCopy(userId, `template ${entry.id}`, template);
  return template;
}

async function refreshApprovers(userId: string): Promise<void> {
  const load = async (after: string | null) => (await requestAs(userId, Approvers, { first: 1000, after })).approvers;
  await writeCopy(userId, "approvers", (await loadAll(load)).map(toApprover));
}

async function refreshLookups(userId: string, template: FillableTemplate): Promise<void> {
  for (const source of template.lookupSources ?? []) {
    const { dataSourceId, loadedAt } = source;
    const key = template.fields?.find((field) => field.dataSourceId === dataSourceId)?.key;
    if (!key || isTooLarge(source) || (await readCopy(userId, `lookup-loaded-at ${dataSourceId}`)) === loadedAt)
      continue;

    let columns: string[] = [];
    const rows = await loadAll(async (after) => {
      const variables = { templateId: template.id, version: template.publishedVersion, key, after };
      const { lookupOptions, sample } = await requestAs(userId, LookupPage, variables);
      columns = sample?.nodes[0]?.columns ?? [];
      return lookupOptions;
    });
    await writeCopy(userId, `lookup ${dataSourceId}`, { columns, rows });
    await writeCopy(userId, `lookup-loaded-at ${dataSourceId}`, loadedAt);
  }
}
