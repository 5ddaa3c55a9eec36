// Apollo's normalized cache, filled by the server. `readQuery` never asks the server, and gives null on a miss.
import "./apolloDevelopment";
import { type ApolloClient, type DocumentNode, gql, InMemoryCache } from "@apollo/client";
import { relayStylePagination } from "@apollo/client/utilities";
import { apolloClient } from "./apolloClient";
import { test as base, expect } from "./fixtures";

const test = base.extend<{ client: ApolloClient }>({
  client: ({ tenant }, use) => use(apolloClient(tenant.admin)),
});

// biome-ignore lint/suspicious/noExplicitAny: These documents have no generated types.
type Data = any;

async function ask(client: ApolloClient, query: DocumentNode, variables = {}): Promise<Data> {
  return (await client.query({ query, variables, fetchPolicy: "network-only" })).data;
}

const cached = (client: ApolloClient, query: DocumentNode, variables = {}): Data =>
  client.readQuery({ query, variables });

/** Asks for each query in turn, and expects the cache then to hold every answer. */
async function expectAllToStayCached(client: ApolloClient, queries: DocumentNode[], variables = {}) {
  const answers = [];
  for (const query of queries) answers.push(await ask(client, query, variables));
  expect(queries.map((query) => cached(client, query, variables))).toEqual(answers);
  return answers;
}

test("two selections of permissions both stay cached, even with no settings", async ({ company }) => {
  const client = apolloClient(company.api, { cache: new InMemoryCache() });

  const [{ me }] = await expectAllToStayCached(client, [
    gql`{ me { id permissions { id privileges } } }`,
    gql`{ me { id permissions { id tables } } }`,
  ]);

  expect(me.permissions.privileges).toContain("TENANT_ADMINISTRATOR");
});

test("unsaved changes overwrite neither the saved permissions nor each other", async ({ client, company }) => {
  const id = await company.group("Crew", { members: [company.tenant.adminId], privileges: ["FORM_CREATE"] });
  // The way back to the group would bring unsaved values under a saved id, if the server resolved it with them.
  const query = gql`
    query ($id: ID!, $changes: PermissionChanges) {
      group(id: $id) {
        id
        permissions(withChanges: $changes) {
          id
          privileges
          privilegeSources { groups { id permissions { id privileges } } }
        }
      }
    }
  `;
  const cases = [{ id }, { id, changes: { grant: ["SUPERVISOR"] } }, { id, changes: { grant: ["FORM_APPROVE"] } }];

  for (const variables of cases) await ask(client, query, variables);

  expect(cases.map((variables) => cached(client, query, variables).group.permissions.privileges)).toEqual([
    ["FORM_CREATE"],
    ["SUPERVISOR", "FORM_CREATE"],
    ["FORM_CREATE", "FORM_APPROVE"],
  ]);
});

test("unsubscribing updates the cached subscription, and leaves its schedule alone", async ({ client, company }) => {
  const grants = [{ table: "REPORT_VIEW", itemId: "ALL" } as const];
  const readers = await company.group("Readers", { members: [company.tenant.adminId], grants });
  const id = await company.schedule(
    await company.report("Hours", await company.template("Log")),
    readers,
    "0 8 29 2 *",
  );
  const query = gql`{ mySubscriptions { nodes { id subscribed } } reportSchedules { nodes { id } } }`;
  await ask(client, query);

  const mutation = gql`mutation ($id: ID!) { setScheduleSubscribed(scheduleId: $id, subscribed: false) { id subscribed } }`;
  await client.mutate({ mutation, variables: { id } });

  const { mySubscriptions, reportSchedules } = cached(client, query);
  expect(mySubscriptions.nodes).toMatchObject([{ id: expect.not.stringContaining(id), subscribed: false }]);
  expect(reportSchedules.nodes).toMatchObject([{ id }]);
});

test("a preview of a change leaves the cached user as they are", async ({ client, company }) => {
  const [id, east] = [await company.user("Ann"), await company.unit("East")];
  const groupId = await company.group("Crew", { privileges: ["FORM_CREATE"] });
  const grants = [{ table: "FORM_VIEW", itemId: "ALL", scope: "BUSINESS_UNIT" } as const];
  await company.group("Readers", { members: [id], grants });
  const access = gql`fragment Access on User { id businessUnit { id } groups { id } permissions { id privileges } }`;
  const user = gql`query ($id: ID!) { user(id: $id) { ...Access } } ${access}`;
  const preview = gql`
    query ($change: AccessChange!) { previewAccessChange(change: $change) { users { nodes { user { ...Access } } } } }
    ${access}
  `;
  const saved = await ask(client, user, { id });

  for (const change of [{ members: { groupId, add: [id] } }, { moveUser: { id, toId: east } }]) {
    const { previewAccessChange } = await ask(client, preview, { change });
    expect(previewAccessChange.users.nodes).toMatchObject([{ user: { id } }]);
    expect(cached(client, user, { id })).toEqual(saved);
  }
});

test("a mutation updates cached objects, and may shorten a list", async ({ client, company, tenant }) => {
  const id = await company.group("Crew", { members: [tenant.adminId] });
  const query = gql`query ($id: ID!) { group(id: $id) { id name permissions { id privileges } } me { id groups { id } } }`;
  const before = await ask(client, query, { id });

  await client.mutate({
    mutation: gql`
      mutation ($id: ID!) {
        updateGroup(id: $id, input: { name: "Night crew" }) { id name }
        changePermissions(groupId: $id, changes: { grant: [FORM_CREATE] }) { id permissions { id privileges } }
      }
    `,
    variables: { id },
  });
  await client.mutate({
    mutation: gql`
      mutation ($id: ID!, $me: ID!) {
        changeMembers(groupId: $id, remove: [$me]) { id }
        updateUser(id: $me, input: {}) { id groups { id } }
      }
    `,
    variables: { id, me: tenant.adminId },
  });

  const after = cached(client, query, { id });
  expect(after.group).toMatchObject({ name: "Night crew", permissions: { privileges: ["FORM_CREATE"] } });
  expect(after.me.groups).toHaveLength(before.me.groups.length - 1);
});

test("a fragment on Node matches, and node gives the object that other fields give", async ({ client, company }) => {
  const id = await company.group("Crew");
  const group = gql`query ($id: ID!) { group(id: $id) { id name } }`;
  const node = gql`query ($id: ID!) { node(id: $id) { ... on Node { id } ... on Group { name } ... on User { email } } }`;
  await ask(client, group, { id });
  await company.api.send('mutation ($id: ID!) { updateGroup(id: $id, input: { name: "Night crew" }) { id } }', { id });

  await ask(client, node, { id });

  const renamed = { __typename: "Group", id, name: "Night crew" };
  expect([cached(client, node, { id }).node, cached(client, group, { id }).group]).toEqual([renamed, renamed]);
});

test("relayStylePagination joins the pages of members, and keeps searches apart", async ({ client, company }) => {
  const members = await Promise.all(["Ann", "Bob", "Dan", "Hank", "Jan"].map((name) => company.user(name)));
  const id = await company.group("Crew", { members });
  const cache = client.cache as InMemoryCache;
  cache.policies.addTypePolicies({ Group: { fields: { members: relayStylePagination(["search", "orderBy"]) } } });
  const query = gql`
    query ($id: ID!, $search: String, $after: String) {
      group(id: $id) {
        id
        members(search: $search, first: 2, after: $after) { edges { node { id name } } pageInfo { hasNextPage endCursor } }
      }
    }
  `;
  const lists = [{ id }, { id, search: "an" }];
  const shown = (variables: object) => cached(client, query, variables).group.members;

  for (const variables of lists) {
    await ask(client, query, variables);
    const list = client.watchQuery({ query, variables });
    while (shown(variables).pageInfo.hasNextPage)
      await list.fetchMore({ variables: { after: shown(variables).pageInfo.endCursor } });
  }

  expect(lists.map((variables) => shown(variables).edges.map(({ node }: Data) => node.name))).toEqual([
    ["Ann", "Bob", "Dan", "Hank", "Jan"],
    ["Ann", "Dan", "Hank", "Jan"],
  ]);
});

test("two selections of an object without an id both stay cached", async ({ client, company }) => {
  const id = await company.group("Crew", { members: [company.tenant.adminId] });
  const selections = [
    ["usedBytes", "totalCount", "state"],
    ["byKind { kind }", "nodes { id }", "name"],
  ];
  const queries = selections.map(
    ([storage, connection, row]) => gql`
      query ($id: ID!) {
        tenant { id storage { ${storage} } }
        users { ${connection} }
        group(id: $id) { id members { ${connection} } permissions { id node(table: FORM_VIEW) { ${row} } } }
      }
    `,
  );

  const [counts] = await expectAllToStayCached(client, queries, { id });

  expect(counts.group.members.totalCount).toBe(1);
});

test("rows for the same item stay apart in different groups and tables", async ({ client, company }) => {
  const itemId = await company.category("Safety");
  const crew = await company.group("Crew", { grants: [{ table: "FORM_VIEW", itemId, scope: "ORGANIZATION" }] });
  const office = await company.group("Office", { grants: [{ table: "ALERT_CREATE", itemId }] });
  const query = gql`
    query ($id: ID!, $table: PermissionTable!, $itemId: ID!) {
      group(id: $id) { id permissions { id node(table: $table, itemId: $itemId) { itemId state } } }
    }
  `;
  const cases = [crew, office].flatMap((id) => ["FORM_VIEW", "ALERT_CREATE"].map((table) => ({ id, table, itemId })));

  for (const variables of cases) await ask(client, query, variables);

  const states = cases.map((variables) => cached(client, query, variables).group.permissions.node.state);
  expect(states.map((state) => state === "EXPLICIT")).toEqual([true, false, false, true]);
});

test("a report's new rows are never put under its old columns", async ({ client, company, tenant }) => {
  await company.group("Readers", { members: [tenant.adminId], grants: [{ table: "REPORT_VIEW", itemId: "ALL" }] });
  const id = await company.report("Hours", await company.template("Work log"));
  const table = gql`query ($id: ID!) { report(id: $id) { id result { columns { source } rows } } }`;
  await ask(client, table, { id });
  expect(cached(client, table, { id }).report.result.columns).toHaveLength(2);
  await company.api.send(
    'mutation ($id: ID!) { updateReport(id: $id, input: { columns: [{ source: "hours" }] }) { id } }',
    { id },
  );

  await ask(client, gql`query ($id: ID!) { report(id: $id) { id result { rows } } }`, { id });

  expect(cached(client, table, { id })).toBeNull();
});

// Apollo warns once for each field in a process, so no other test may read this one.
test("the watch on warnings sees a cache with no settings lose data", async ({ tenant, warnings }) => {
  const client = apolloClient(tenant.admin, { cache: new InMemoryCache() });

  await ask(client, gql`{ timeZoneRules { version } }`);
  await ask(client, gql`{ timeZoneRules { source } }`);

  expect(warnings.splice(0)).toEqual([expect.stringContaining("Cache data may be lost")]);
});
