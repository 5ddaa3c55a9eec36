import { graphql, type VariablesOf } from "../../api/graphql";
import { request } from "../data/queries";
import { readWithDraftFallback, type TableView } from "./rows";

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

/** Returns how many checked rows there are below each row, at any depth, by the row's id. */
export function loadCheckedCounts(view: TableView): Promise<Map<string, number>> {
  return readWithDraftFallback(view, async (variables) => {
    const parents = new Map<string, string | null>();
    const counts = new Map<string, number>();
    // The rows come depth first and with their ancestors, so a row's parents are known by the time it is counted.
    for await (const { itemId, parentId, state } of checkedRows(variables)) {
      parents.set(itemId, parentId);
      if (state !== "EXPLICIT") continue;
      for (let id = parentId; id; id = parents.get(id) ?? null) counts.set(id, (counts.get(id) ?? 0) + 1);
    }
    return counts;
  });
}

async function* checkedRows(variables: VariablesOf<typeof CheckedRows>) {
  let next: typeof variables | null = variables;
  while (next) {
    const current: typeof variables = next;
    const { group, user } = await request(CheckedRows, current);
    const page = (group ?? user)?.permissions?.nodes;
    yield* page?.nodes ?? [];
    next = page?.pageInfo.hasNextPage ? { ...variables, after: page.pageInfo.endCursor } : null;
  }
}
