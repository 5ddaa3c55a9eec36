// This module reads and writes the stored resources of one type, for a Tenant Administrator.
import { graphql, type ResultOf, type Schema } from "../../api/graphql";
import { ApiError } from "../../api/send";
import { request } from "../data/queries";
import { ALL } from "../pickers/sources";
import { formatCount } from "../ui/format";
import { resourceKind } from "../ui/Tree";

const StoredRow = graphql(`fragment StoredRow on ResourceRow {
  id: key name childCount businessUnit { id name } owner { id name }
}`);
// An administrator's own table has every row, and unlike `resources` it counts each row's children.
const StoredChildren = graphql(
  `query StoredChildren($type: String!, $key: String!, $first: Int!, $after: String) {
    me { permissions { resourceRow(type: $type, key: $key) {
      children(first: $first, after: $after) { nodes { ...StoredRow } totalCount pageInfo { hasNextPage endCursor } }
    } } }
  }`,
  [StoredRow],
);
const FoundResources = graphql(`query FoundResources($type: String!, $search: String!, $after: String) {
  resources(type: $type, search: $search, first: 100, after: $after) {
    nodes { id: key name path businessUnit { id name } owner { id name } }
    totalCount pageInfo { hasNextPage endCursor }
  }
}`);
const OneResource = graphql(`query OneResource($type: String!, $key: String!) {
  resource(type: $type, key: $key) { name parentKey businessUnit { id } owner { id } }
}`);
const PutResource = graphql(`mutation PutResource($type: String!, $resource: ResourceInput!) {
  putResources(type: $type, resources: [$resource])
}`);
const DeleteResources = graphql(`mutation DeleteResources($type: String!, $keys: [String!]!) {
  deleteResources(type: $type, keys: $keys)
}`);

/** This is the most keys that one `deleteResources` takes. */
const MAX_DELETED = 10_000;

/** Its `id` is the resource's key. */
export type StoredResource = ReturnType<typeof toNode>;
type Facts = Omit<Schema<"ResourceInput">, "key">;

function toNode(row: ResultOf<typeof StoredRow> & { path?: string }) {
  return { ...row, kind: resourceKind(row), path: row.path ?? row.name };
}

export function rootResource(resourceCount: number): StoredResource {
  return toNode({ ...ALL, childCount: Math.max(resourceCount, 1), businessUnit: null, owner: null });
}

export async function loadChildren(type: string, key: string, after: string | null, first = 100) {
  const page = (await request(StoredChildren, { type, key, first, after })).me?.permissions?.resourceRow?.children;
  return page && { ...page, nodes: page.nodes.map(toNode) };
}

export async function loadMatches(type: string, search: string, after: string | null) {
  const page = (await request(FoundResources, { type, search, after })).resources;
  return page && { ...page, nodes: page.nodes.map((found) => toNode({ ...found, childCount: 0 })) };
}

export async function addResource(type: string, key: string, facts: Facts) {
  // The mutation would replace a resource that has this key.
  const { resource: existing } = await request(OneResource, { type, key });
  if (existing) {
    const message = `The resource "${existing.name}" already has this key.`;
    throw new ApiError({ message, extensions: { code: "CONFLICT", field: "key" } });
  }
  return request(PutResource, { type, resource: { key, ...facts } });
}

/** The mutation replaces every fact, so the others are read again: the application may have changed them since. */
export async function changeResource(type: string, key: string, changes: Facts) {
  const { resource } = await request(OneResource, { type, key });
  if (!resource) throw new Error("This resource has been deleted in the meantime.");
  const { name, parentKey, businessUnit, owner } = resource;
  const facts = { name: name === key ? null : name, parentKey, businessUnitId: businessUnit?.id, ownerId: owner?.id };
  return request(PutResource, { type, resource: { key, ...facts, ...changes } });
}

export async function deleteResource(type: string, key: string, withContents: boolean) {
  const keys = [key];
  const parents = withContents ? [key] : [];
  for (const parent of parents) {
    let after: string | null = null;
    do {
      const page = await loadChildren(type, parent, after, 1000);
      for (const { id, childCount } of page?.nodes ?? []) {
        keys.push(id);
        if (childCount > 0) parents.push(id);
      }
      if (keys.length > MAX_DELETED)
        throw new Error(`At most ${formatCount(MAX_DELETED, "resource")} can be deleted at once, and this holds more.`);
      after = page?.pageInfo.hasNextPage ? page.pageInfo.endCursor : null;
    } while (after);
  }
  return request(DeleteResources, { type, keys });
}
