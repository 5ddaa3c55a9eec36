// This module loads the rows of a resource type's table, for a group or a user.

import { graphql, type ResultOf, type Schema } from "../../api/graphql";
import type { ResourceType } from "../resources/resourceType";
import { resourceKind } from "../ui/Tree";
import { countCheckedRows } from "./checkedCounts";
import type { Draft } from "./draft";
import type { Grant } from "./labels";
import { type Principal, type RowFilter, readWithFallback } from "./rows";

const RowFields = graphql(`fragment ResourceRowFields on ResourceRow {
  id: key name depth childCount cells { action state scope own label }
}`);
const RowPage = graphql(
  `fragment ResourceRowPage on ResourceRowConnection {
    nodes { ...ResourceRowFields } totalCount pageInfo { hasNextPage endCursor }
  }`,
  [RowFields],
);
const Outline = graphql(`fragment ResourceOutline on ResourceRowConnection {
  nodes { key parentKey cells { state } } pageInfo { hasNextPage }
}`);
const TopRow = graphql(
  `query TopResourceRow($id: ID!, $isGroup: Boolean!, $type: String!, $changes: PermissionChanges) {
    group(id: $id) @include(if: $isGroup) {
      permissions(withChanges: $changes) { resourceRow(type: $type) { ...ResourceRowFields } }
    }
    user(id: $id) @skip(if: $isGroup) { permissions { resourceRow(type: $type) { ...ResourceRowFields } } }
  }`,
  [RowFields],
);
const ChildRows = graphql(
  `query ChildResourceRows(
    $id: ID!, $isGroup: Boolean!, $type: String!, $changes: PermissionChanges, $key: String!, $first: Int!, $after: String
  ) {
    group(id: $id) @include(if: $isGroup) {
      permissions(withChanges: $changes) {
        resourceRow(type: $type, key: $key) { children(first: $first, after: $after) { ...ResourceRowPage } }
      }
    }
    user(id: $id) @skip(if: $isGroup) {
      permissions {
        resourceRow(type: $type, key: $key) { children(first: $first, after: $after) { ...ResourceRowPage } }
      }
    }
  }`,
  [RowPage],
);
const FoundRows = graphql(
  `query FoundResourceRows(
    $id: ID!, $isGroup: Boolean!, $type: String!, $changes: PermissionChanges,
    $search: String, $explicitOnly: Boolean!, $first: Int!, $after: String
  ) {
    group(id: $id) @include(if: $isGroup) {
      permissions(withChanges: $changes) {
        resourceRows(type: $type, search: $search, explicitOnly: $explicitOnly, first: $first, after: $after) {
          ...ResourceRowPage
        }
      }
    }
    user(id: $id) @skip(if: $isGroup) {
      permissions {
        resourceRows(type: $type, search: $search, explicitOnly: $explicitOnly, first: $first, after: $after) {
          ...ResourceRowPage
        }
      }
    }
  }`,
  [RowPage],
);
const CheckedRows = graphql(
  `query CheckedResourceRows($id: ID!, $isGroup: Boolean!, $type: String!, $changes: PermissionChanges) {
    group(id: $id) @include(if: $isGroup) {
      permissions(withChanges: $changes) {
        resourceRows(type: $type, explicitOnly: true, first: 1000) { ...ResourceOutline }
      }
    }
    user(id: $id) @skip(if: $isGroup) {
      permissions { resourceRows(type: $type, explicitOnly: true, first: 1000) { ...ResourceOutline } }
    }
  }`,
  [Outline],
);

/** A page has about this many cells, so that a table with many actions stays quick to draw. */
const CELLS_ON_A_PAGE = 800;

interface Cell {
  state: Schema<"GrantState">;
  label: string | null;
  /** This is the cell's value, whether it is explicit or inherited. */
  grant: Grant | null;
  /** This is the cell's own setting without the draft. */
  saved: Grant | false;
}

/** Its `id` is the resource's key, and its cells are found by their action's key. */
export type ResourceRow = ReturnType<typeof toRow>;

function toRow(row: ResultOf<typeof RowFields>, type: ResourceType, draft?: Draft) {
  const cells = new Map<string, Cell>();
  for (const { action, state, scope, own, label } of row.cells) {
    const grant = state === "NONE" ? null : { scope, own };
    const edit = draft?.find({ type, action: { key: action }, key: row.id });
    cells.set(action, { state, label, grant, saved: edit?.saved ?? (state === "EXPLICIT" && { scope, own }) });
  }
  return { ...row, kind: resourceKind(row), cells };
}

/** With a draft, the rows are loaded as they would be after the group's unsaved changes. */
export function resourceRows(principal: Principal, type: ResourceType, draft?: Draft) {
  const changes = draft?.changesTo(type);
  const table = { ...principal, type: type.key, changes };
  const first = Math.min(100, Math.ceil(CELLS_ON_A_PAGE / type.actions.length));
  const toPage = (page: ResultOf<typeof RowPage> | undefined) =>
    page && { ...page, nodes: page.nodes.map((row) => toRow(row, type, draft)) };

  return {
    key: [principal.id, type.id],
    revision: JSON.stringify(changes ?? null),
    async root() {
      const { group, user } = await readWithFallback(TopRow, table);
      const row = (group ?? user)?.permissions?.resourceRow;
      return row ? toRow(row, type, draft) : null;
    },
    async children(key: string, after: string | null) {
      const { group, user } = await readWithFallback(ChildRows, { ...table, key, first, after });
      return toPage((group ?? user)?.permissions?.resourceRow?.children);
    },
    async matching(filter: RowFilter, after: string | null) {
      const { group, user } = await readWithFallback(FoundRows, { ...table, ...filter, first, after });
      return toPage((group ?? user)?.permissions?.resourceRows);
    },
    /** These are read again after every edit, so a table with more than a page of checked rows goes without. */
    async checkedCounts() {
      const { group, user } = await readWithFallback(CheckedRows, table);
      const page = (group ?? user)?.permissions?.resourceRows;
      const rows = page && !page.pageInfo.hasNextPage ? page.nodes : [];
      return countCheckedRows(
        rows.map(({ key, parentKey, cells }) => ({
          id: key,
          parentId: parentKey,
          isChecked: cells.some(({ state }) => state === "EXPLICIT"),
        })),
      );
    },
  };
}
