import { graphql } from "../../api/graphql";
import { type Pages, usePages } from "../data/queries";
import { grantColumns, ResourceSourceFields, type Source, SourceFields } from "../permissions/GrantSources";
import type { TableName } from "../permissions/labels";
import { Section } from "../ui/Page";
import { PagedTable } from "../ui/tables";
import type { AccessQuestion, Action } from "./accessQuestion";

const Holders = graphql(
  `query GrantHolders($table: PermissionTable!, $itemId: ID!, $after: String) {
    grantHolders(table: $table, itemId: $itemId, after: $after) {
      nodes { ...SourceFields } totalCount pageInfo { hasNextPage endCursor }
    }
  }`,
  [SourceFields],
);
const ResourceHolders = graphql(
  `query ResourceGrantHolders($type: String!, $action: String!, $resourceKey: String!, $after: String) {
    resourceGrantHolders(type: $type, action: $action, key: $resourceKey, after: $after) {
      nodes { ...ResourceSourceFields } totalCount pageInfo { hasNextPage endCursor }
    }
  }`,
  [ResourceSourceFields],
);

const TABLES: Partial<Record<Action, TableName>> = {
  VIEW_FORMS: "FORM_VIEW",
  VIEW_REPORT: "REPORT_VIEW",
  CREATE_ALERT: "ALERT_CREATE",
};

/** Shows nothing for an action that rests on a privilege or a form, and not on a grant. */
export function GrantHolders({ question: { input, resource } }: { question: AccessQuestion }) {
  if (resource)
    return <ResourceHolderTable type={resource.type.key} action={resource.input.action} resourceKey={resource.key} />;
  const table = TABLES[input.action];
  return table && <BuiltInHolderTable table={table} itemId={input.itemId} />;
}

function BuiltInHolderTable(row: { table: TableName; itemId: string }) {
  return <HolderTable pages={usePages(Holders, row, (data) => data.grantHolders, { keepPrevious: false })} />;
}

function ResourceHolderTable(cell: { type: string; action: string; resourceKey: string }) {
  return (
    <HolderTable
      pages={usePages(ResourceHolders, cell, (data) => data.resourceGrantHolders, { keepPrevious: false })}
    />
  );
}

function HolderTable<Holder extends Source>({ pages }: { pages: Pages<Holder> }) {
  return (
    <Section title="Groups with a grant" description="Each has a grant on this or above it, whoever its members are.">
      <PagedTable label="Groups with a grant" pages={pages} empty="No group has one." columns={grantColumns} />
    </Section>
  );
}
