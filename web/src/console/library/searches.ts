// Both searches ask the server while it answers, and otherwise look through the device's copy.
import { graphql } from "../../api/graphql";
import type { LookupRow, SearchLookup } from "../fields/LookupAnswer";
import { readCopy } from "../offline/copies";
import type { Draft } from "../offline/draft";
import { askOrUseCopy, requestAs } from "../offline/requests";
import { Approvers, toApprover } from "../pickers/approvers";
import { ids, type OptionSource } from "../pickers/Picker";
import { matcher } from "../ui/matcher";

const SHOWN = 30;
const NOT_CHECKED = "The list is not on this device, so this is checked when the form arrives.";

const Lookup = graphql(`query LookupSearch(
  $templateId: ID!, $version: Int, $formId: ID, $key: String!, $search: String, $first: Int!
) {
  lookupOptions(
    templateId: $templateId, templateVersion: $version, formId: $formId, fieldKey: $key, search: $search, first: $first
  ) { nodes { value cells columns } }
}`);

export function lookupSearch({ userId, template, continues }: Draft): SearchLookup {
  return async ({ key, dataSourceId }, search) => {
    const version = continues ? { formId: continues.id } : { version: template.version };
    const variables = { templateId: template.id, ...version, key, search, first: SHOWN };
    const ask = async (timeoutSeconds: number) =>
      (await requestAs(userId, Lookup, variables, timeoutSeconds)).lookupOptions?.nodes ?? [];
    const copy = await readCopy(userId, `lookup ${dataSourceId}`);
    if (copy) {
      const found = searchRows(copy.rows, search).map((row) => ({ ...row, columns: copy.columns }));
      return askOrUseCopy(ask, found);
    }
    // Without the list, a person who knows the value can still finish the form.
    const asTyped = search ? [{ value: search, cells: [NOT_CHECKED], columns: [] }] : undefined;
    return askOrUseCopy<LookupRow[]>(ask, asTyped);
  };
}

/** As on the server, a row whose key is the search text comes first. */
function searchRows(rows: Omit<LookupRow, "columns">[], search: string) {
  const matches = matcher(search);
  const isExact = ({ value }: { value: string }) => value.toLowerCase() === search.toLowerCase();
  const found = rows.filter(({ cells }) => matches(cells.join(" ")));
  return [...found.filter(isExact), ...found.filter((row) => !isExact(row))].slice(0, SHOWN);
}

/** Offers the approvers other than the author and those who are already chosen. */
export function approverSource({ userId, approvers }: Draft): OptionSource {
  const excluded = [userId, ...ids(approvers)];
  const first = SHOWN + excluded.length;
  return {
    key: `approvers ${excluded}`,
    whyEmpty: "There is nobody else who holds Form Approve.",
    async search(search) {
      const ask = async (timeoutSeconds: number) =>
        (await requestAs(userId, Approvers, { search, first }, timeoutSeconds)).approvers?.nodes.map(toApprover) ?? [];
      const matches = matcher(search);
      const copy = (await readCopy(userId, "approvers"))?.filter(({ name }) => matches(name));
      return (await askOrUseCopy(ask, copy)).filter(({ id }) => !excluded.includes(id)).slice(0, SHOWN);
    },
  };
}
