import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import type { Field } from "../fields/field";
import type { LookupRow } from "../fields/LookupAnswer";

const SourceRows = graphql(`query PreviewSourceRows($id: ID!, $search: String) {
  dataSource(id: $id) { rows(search: $search, first: 30) { nodes { value cells columns } } }
}`);
const PublishedRows = graphql(`query PreviewPublishedRows($templateId: ID!, $fieldKey: String!, $search: String) {
  lookupOptions(templateId: $templateId, fieldKey: $fieldKey, search: $search, first: 30) {
    nodes { value cells columns }
  }
}`);

/**
 * Searches a lookup for the preview. Designing a template gives no access to a data source's rows, so someone who
 * cannot read them directly sees them only through `fillableId`, a template that has this lookup published.
 */
export async function searchPreviewLookup(field: Field, search: string, fillableId?: string): Promise<LookupRow[]> {
  if (!field.dataSourceId) throw new Error("Choose a data source for this question.");
  const rows = fillableId
    ? (await request(PublishedRows, { templateId: fillableId, fieldKey: field.key, search })).lookupOptions
    : (await request(SourceRows, { id: field.dataSourceId, search }, ["dataSource", "rows"])).dataSource?.rows;
  if (!rows)
    throw new Error("The rows show here to Data Connection Administrators, and to those who fill out the form.");
  return rows.nodes;
}
