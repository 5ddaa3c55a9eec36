// This module loads the rows of a tree table, for a group or a user.

import { graphql, type Operation, type ResultOf } from "../../api/graphql";
import { hasCode } from "../../api/send";
import { request } from "../data/queries";
import type { Draft, RowValue } from "./draft";
import type { TableName } from "./labels";

export interface Principal {
  id: string;
  isGroup: boolean;
}

export interface TableView extends Principal {
  table: TableName;
  /** With a draft, the rows are loaded as they would be after the group's unsaved changes. */
  draft?: Draft;
}

export interface RowFilter {
  search: string | null;
  explicitOnly: boolean;
}

const RowFields = graphql(`fragment RowFields on PermissionNode {
  id: itemId kind name depth childCount state scope label editable blockedBy { itemName }
}`);
/** `saved` is the row's own setting without the draft. */
export type Row = ResultOf<typeof RowFields> & { saved: RowValue };

const RowPage = graphql(
  `fragment RowPage on PermissionNodeConnection { nodes { ...RowFields } totalCount pageInfo { hasNextPage endCursor } }`,
  [RowFields],
);
const TopRow = graphql(
  `query TopRow($id: ID!, $isGroup: Boolean!, $table: PermissionTable!, $changes: PermissionChanges) {
    group(id: $id) @include(if: $isGroup) { permissions(withChanges: $changes) { node(table: $table) { ...RowFields } } }
    user(id: $id) @skip(if: $isGroup) { permissions { node(table: $table) { ...RowFields } } }
  }`,
  [RowFields],
);
const ChildRows = graphql(
  `query ChildRows(
    $id: ID!, $isGroup: Boolean!, $table: PermissionTable!, $changes: PermissionChanges, $itemId: ID!, $after: String
  ) {
    group(id: $id) @include(if: $isGroup) {
      permissions(withChanges: $changes) {
        node(table: $table, itemId: $itemId) { children(first: 100, after: $after) { ...RowPage } }
      }
    }
    user(id: $id) @skip(if: $isGroup) {
      permissions { node(table: $table, itemId: $itemId) { children(first: 100, after: $after) { ...RowPage } } }
    }
  }`,
  [RowPage],
);
const FoundRows = graphql(
  `query FoundRows(
    $id: ID!, $isGroup: Boolean!, $table: PermissionTable!, $changes: PermissionChanges,
    $search: String, $explicitOnly: Boolean!, $after: String
  ) {
    group(id: $id) @include(if: $isGroup) {
      permissions(withChanges: $changes) {
        nodes(table: $table, search: $search, explicitOnly: $explicitOnly, first: 100, after: $after) { ...RowPage }
      }
    }
    user(id: $id) @skip(if: $isGroup) {
      permissions {
        nodes(table: $table, search: $search, explicitOnly: $explicitOnly, first: 100, after: $after) { ...RowPage }
      }
    }
  }`,
  [RowPage],
);

export async function loadRootRow(view: TableView) {
  const { group, user } = await readWithFallback(TopRow, tableVariables(view));
  const row = (group ?? user)?.permissions?.node;
  return row ? withSavedValue(view, row) : null;
}

export async function loadChildRows(view: TableView, itemId: string, after: string | null) {
  const { group, user } = await readWithFallback(ChildRows, { ...tableVariables(view), itemId, after });
  return withSavedValues(view, (group ?? user)?.permissions?.node?.children);
}

export async function loadMatchingRows(view: TableView, filter: RowFilter, after: string | null) {
  const { group, user } = await readWithFallback(FoundRows, { ...tableVariables(view), ...filter, after });
  return withSavedValues(view, (group ?? user)?.permissions?.nodes);
}

function withSavedValue({ table, draft }: TableView, row: ResultOf<typeof RowFields>): Row {
  const shownValue = row.state === "EXPLICIT" && (row.scope ?? true);
  return { ...row, saved: draft?.find({ table, itemId: row.id })?.saved ?? shownValue };
}

function withSavedValues(view: TableView, page: ResultOf<typeof RowPage> | undefined) {
  return page && { ...page, nodes: page.nodes.map((row) => withSavedValue(view, row)) };
}

export function tableVariables({ draft, ...variables }: TableView) {
  return { ...variables, changes: draft?.rowChanges };
}

/**
 * Reads with the draft applied, or without it if someone else's edit has made the draft invalid. The table must still
 * render in that case, and the review dialog explains what is wrong.
 */
export async function readWithFallback<Result, Variables extends { changes?: unknown }>(
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
) {
  try {
    return await request(operation, variables);
  } catch (error) {
    if (variables.changes && (hasCode(error, "CONFLICT") || hasCode(error, "NOT_FOUND")))
      return request(operation, { ...variables, changes: null });
    throw error;
  }
}
