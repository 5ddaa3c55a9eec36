import { graphql } from "../../api/graphql";
import { readWithFallback, type TableView, tableVariables } from "./rows";

const Outline = graphql(`fragment Outline on PermissionNodeConnection {
  nodes { itemId parentId state } pageInfo { hasNextPage endCursor }
}`);
const CheckedRows = graphql(
  `query CheckedRows($id: ID!, $isGroup: Boolean!, $table: PermissionTable!, $changes: PermissionChanges, $after: String) {
    group(id: $id) @include(if: $isGroup) {
      permissions(withChanges: $changes) {
        nodes(table: $table, explicitOnly: true, first: 1000, after: $after) { ...Outline }
      }
    }
    user(id: $id) @skip(if: $isGroup) {
      permissions { nodes(table: $table, explicitOnly: true, first: 1000, after: $after) { ...Outline } }
    }
  }`,
  [Outline],
);

interface OutlineRow {
  id: string;
  parentId: string | null;
  isChecked: boolean;
}

/** Returns how many checked rows there are below each row, at any depth, by the row's id. */
export function countCheckedRows(rows: OutlineRow[]): Map<string, number> {
  const parents = new Map(rows.map(({ id, parentId }) => [id, parentId]));
  const counts = new Map<string, number>();
  for (const { parentId } of rows.filter((row) => row.isChecked))
    for (let id = parentId; id; id = parents.get(id) ?? null) counts.set(id, (counts.get(id) ?? 0) + 1);
  return counts;
}

export async function loadCheckedCounts(view: TableView) {
  const rows: OutlineRow[] = [];
  let page = await loadOutline(view, null);
  while (page) {
    for (const { itemId, parentId, state } of page.nodes)
      rows.push({ id: itemId, parentId, isChecked: state === "EXPLICIT" });
    page = page.pageInfo.hasNextPage ? await loadOutline(view, page.pageInfo.endCursor) : undefined;
  }
  return countCheckedRows(rows);
}

async function loadOutline(view: TableView, after: string | null) {
  const { group, user } = await readWithFallback(CheckedRows, { ...tableVariables(view), after });
  return (group ?? user)?.permissions?.nodes;
}
