// What the application asks Bailiwick. It needs no SDK.

/** The key of the resource type. */
export const TYPE = "supplier_invoice";
export type Action = "view" | "approve";

/** All that Bailiwick is told about an invoice. */
export type Facts = { folder: string | null; unit_id: string | null; owner_id: string | null };

/** A row must meet each part that is not null. */
export type Condition = {
  parentKeys: string[] | null;
  exceptParentKeys: string[] | null;
  businessUnits: { id: string }[] | null;
  owner: { id: string } | null;
};

/** Sends a GraphQL request. Any failure throws, so it can never be taken for a yes. */
export async function ask<Data>(query: string, variables = {}, token = process.env.API_KEY): Promise<Data> {
  if (!token) throw new Error("Set API_KEY to the key that setup.ts printed.");
  const response = await fetch(`${process.env.API_URL ?? "http://127.0.0.1:8080"}/graphql`, {
    method: "POST",
    headers: { Authorization: `Bearer ${token}`, "Content-Type": "application/json" },
    body: JSON.stringify({ query, variables }),
    signal: AbortSignal.timeout(30_000),
  });
  const { data, errors } = (await response.json()) as { data: Data; errors?: { message: string }[] };
  if (errors || !response.ok) throw new Error(`Bailiwick refused: ${errors?.[0]?.message ?? response.status}`);
  return data;
}

/** Returns the id of the active user with this address. */
export async function findUser(email: string): Promise<string> {
  const { users } = await ask<{ users: { nodes: { id: string }[] } }>(
    "query ($email: String!) { users(email: $email) { nodes { id } } }",
    { email },
  );
  if (!users.nodes[0]) throw new Error(`There is no active user ${email}.`);
  return users.nodes[0].id;
}

/** Asks about one invoice. The question has no `key`, because Bailiwick stores no invoice. */
export async function check(userId: string, action: Action, { folder, unit_id, owner_id }: Facts) {
  const { checkResources } = await ask<{ checkResources: [{ allowed: boolean; reason: string }] }>(
    "query ($input: ResourceCheckInput!) { checkResources(inputs: [$input]) { allowed reason } }",
    { input: { type: TYPE, action, userId, parentKey: folder, businessUnitId: unit_id, ownerId: owner_id } },
  );
  return checkResources[0];
}

/** Asks about every invoice at once. The user may act on those that meet any of the conditions. */
export async function filter(userId: string, action: Action): Promise<Condition[]> {
  const { resourceFilter } = await ask<{ resourceFilter: { any: Condition[] } }>(
    `query ($type: String!, $action: String!, $userId: ID!) {
      resourceFilter(type: $type, action: $action, userId: $userId, withExceptions: true) {
        any { parentKeys exceptParentKeys businessUnits { id } owner { id } }
      }
    }`,
    { type: TYPE, action, userId },
  );
  return resourceFilter.any;
}
