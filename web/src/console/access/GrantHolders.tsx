import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { grantColumns, SourceFields } from "../permissions/GrantSources";
import type { TableName } from "../permissions/labels";
import { Section } from "../ui/Page";
import { PagedTable } from "../ui/tables";
import type { Action } from "./accessQuestion";

const Holders = graphql(
  `query GrantHolders($table: PermissionTable!, $itemId: ID!, $after: String) {
    grantHolders(table: $table, itemId: $itemId, after: $after) {
      nodes { ...SourceFields } totalCount pageInfo { hasNextPage endCursor }
    }
  }`,
  [SourceFields],
);

const TABLES: Partial<Record<Action, TableName>> = {
  VIEW_FORMS: "FORM_VIEW",
  VIEW_REPORT: "REPORT_VIEW",
  CREATE_ALERT: "ALERT_CREATE",
};

/** Shows nothing for an action that rests on a privilege or a form, and not on a grant. */
export function GrantHolders({ action, itemId }: { action: Action; itemId: string }) {
  const table = TABLES[action];
  return table && <HolderTable table={table} itemId={itemId} />;
}

function HolderTable(row: { table: TableName; itemId: string }) {
  const pages = usePages(Holders, row, (data) => data.grantHolders, { keepPrevious: false });
  return (
    <Section title="Groups with a grant" description="Each has a grant on this or above it, whoever its members are.">
      <PagedTable label="Groups with a grant" pages={pages} empty="No group has one." columns={grantColumns} />
    </Section>
  );
}
