// A small Relay client: relay-compiler reads the `graphql` tags of this file, and the hooks run against the server.
import { readFile } from "node:fs/promises";
import { Window } from "happy-dom";
import { useLazyLoadQuery, useMutation, usePaginationFragment, useRefetchableFragment } from "react-relay";
import type { GraphQLTaggedNode, Variables } from "relay-runtime";
import type { Company } from "../support/company";
import { Site } from "../support/site";
import { test as base, expect } from "./fixtures";
import { RelayApp } from "./relayApp";
import { type Artifacts, compile } from "./relayCompiler";

const test = base.extend<{ app: RelayApp }, { dom: Window }>({
  // React needs a global `window`. A worker fixture gives these tests a process of their own, so no others see it.
  dom: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const window = new Window();
      Object.assign(globalThis, { window });
      await use(window);
      await window.happyDOM.close();
    },
    { scope: "worker", auto: true },
  ],

  app: ({ tenant, warnings }, use) => new RelayApp(tenant.admin, warnings).run(use),
});

let artifacts: Artifacts;
test.beforeAll(async () => {
  artifacts = await compile(await readFile(new URL(import.meta.url), "utf8"));
});

/** Gives a tag's compiled form, which in an application is the job of Relay's Babel plugin. */
function graphql([text]: TemplateStringsArray): GraphQLTaggedNode {
  const artifact = artifacts.get(/\w+ (\w+)/.exec(text ?? "")?.[1] ?? "");
  if (!artifact) throw new Error(`relay-compiler wrote nothing for ${text}`);
  return artifact;
}

// biome-ignore lint/suspicious/noExplicitAny: The generated types exist only while the tests run.
type Data = any;

function useQuery(query: GraphQLTaggedNode, variables: Variables = {}): Data {
  return useLazyLoadQuery(query, variables);
}

type Pages = { current: ReturnType<typeof usePaginationFragment<Data, Data>> };

/** Loads two rows at a time until Relay says that there are no more, and gives the names shown after each page. */
async function pageToTheEnd(list: Pages, names: () => string[]): Promise<string[]> {
  const shown = [names().join(" ")];
  while (list.current.hasNext) {
    await new Promise((resolve, reject) =>
      list.current.loadNext(2, { onComplete: (error) => (error ? reject(error) : resolve(null)) }),
    );
    await expect.poll(() => !list.current.isLoadingNext && names().join(" ") !== shown.at(-1)).toBe(true);
    shown.push(names().join(" "));
  }
  return shown;
}

const namesIn = (connection: Data): string[] => connection.edges.map(({ node }: Data) => node.name);

async function crew(company: Company) {
  const members = await Promise.all(["Ann", "Bob", "Dan", "Hank", "Jan"].map((name) => company.user(name)));
  return company.group("Crew", { members });
}

function useMembers(id: string) {
  const { group } = useQuery(graphql`query MembersQuery($id: ID!) { group(id: $id) { ...Members_group } }`, { id });
  return usePaginationFragment<Data, Data>(
    graphql`
      fragment Members_group on Group
      @refetchable(queryName: "MembersPageQuery")
      @argumentDefinitions(
        search: { type: "String" }
        orderBy: { type: "RecordOrder" }
        first: { type: "Int", defaultValue: 2 }
        after: { type: "String" }
      ) {
        members(search: $search, orderBy: $orderBy, first: $first, after: $after) @connection(key: "Members_members") {
          totalCount
          edges { node { name } }
        }
      }
    `,
    group,
  );
}

function useGroup(id: string) {
  const { group } = useQuery(graphql`query GroupQuery($id: ID!) { group(id: $id) { ...Heading_group } }`, { id });
  const [heading, refetch] = useRefetchableFragment<Data, Data>(
    graphql`
      fragment Heading_group on Group @refetchable(queryName: "HeadingQuery") { name permissions { privileges } }
    `,
    group,
  );
  return { heading, refetch };
}

test("a fragment is refetched through node", async ({ app, company, traffic }) => {
  const id = await company.group("Crew");
  const group = await app.mount(() => useGroup(id));
  expect(group.current.heading).toMatchObject({ name: "Crew", permissions: { privileges: [] } });
  await company.changePermissions(id, { grant: ["FORM_CREATE"] });
  traffic();

  group.current.refetch({}, { fetchPolicy: "network-only" });

  await expect.poll(() => group.current.heading.permissions.privileges).toEqual(["FORM_CREATE"]);
  expect(traffic()).toMatchObject([{ sent: { query: expect.stringContaining("node(id: $id)"), variables: { id } } }]);
});

test("a group's members are paged to the end", async ({ app, company }) => {
  const id = await crew(company);
  const list = await app.mount(() => useMembers(id));

  const shown = await pageToTheEnd(list, () => namesIn(list.current.data.members));

  expect(shown).toEqual(["Ann Bob", "Ann Bob Dan Hank", "Ann Bob Dan Hank Jan"]);
  expect(list.current.data.members.totalCount).toBe(5);
});

test("a search and an order hold on every page of members", async ({ app, company }) => {
  const id = await crew(company);
  const list = await app.mount(() => useMembers(id));

  list.current.refetch({ search: "an", orderBy: { field: "NAME", direction: "DESCENDING" } });
  await expect.poll(() => list.current.data.members.totalCount).toBe(4);

  expect(await pageToTheEnd(list, () => namesIn(list.current.data.members))).toEqual(["Jan Hank", "Jan Hank Dan Ann"]);
});

test("the rows of a permission table are paged to the end", async ({ app, company }) => {
  const safety = await company.category("Safety");
  await Promise.all([company.category("Audits"), company.template("Drill", safety), company.template("Fall", safety)]);
  const id = await company.group("Crew", { grants: [{ table: "FORM_VIEW", itemId: safety, scope: "ORGANIZATION" }] });
  const list = await app.mount(() => {
    const { group } = useQuery(
      graphql`query RowsQuery($id: ID!) { group(id: $id) { permissions { ...Rows_permissions } } }`,
      { id },
    );
    return usePaginationFragment<Data, Data>(
      graphql`
        fragment Rows_permissions on Permissions
        @refetchable(queryName: "RowsPageQuery")
        @argumentDefinitions(first: { type: "Int", defaultValue: 2 }, after: { type: "String" }) {
          nodes(table: FORM_VIEW, first: $first, after: $after) @connection(key: "Rows_nodes") {
            edges { node { name scope } }
          }
        }
      `,
      group.permissions,
    );
  });

  const shown = await pageToTheEnd(list, () => namesIn(list.current.data.nodes));

  expect(shown).toEqual(["All Audits", "All Audits Safety Drill", "All Audits Safety Drill Fall"]);
  const scopes = list.current.data.nodes.edges.map(({ node }: Data) => node.scope);
  expect(scopes).toEqual([null, null, "ORGANIZATION", "ORGANIZATION", "ORGANIZATION"]);
});

test("a mutation's result reaches a component that is already showing the object", async ({
  app,
  company,
  traffic,
}) => {
  const id = await company.group("Crew");
  const group = await app.mount(() => useGroup(id));
  const mutation = await app.mount(() =>
    useMutation(graphql`
      mutation ChangeGroupMutation($id: ID!) {
        updateGroup(id: $id, input: { name: "Night crew" }) { name }
        changePermissions(groupId: $id, changes: { grant: [FORM_CREATE] }) { permissions { privileges } }
      }
    `),
  );
  traffic();

  const [commit] = mutation.current;
  commit({ variables: { id } });

  await expect
    .poll(() => group.current.heading)
    .toMatchObject({ name: "Night crew", permissions: { privileges: ["FORM_CREATE"] } });
  expect(traffic()).toHaveLength(1);
});

function useNodes(ids: string[]) {
  return useQuery(
    graphql`
      query NodesQuery($ids: [ID!]!) {
        nodes(ids: $ids) {
          __typename
          ... on User { name }
          ... on Template { path }
          ... on Form { answers }
          ... on Permissions { privileges }
        }
      }
    `,
    { ids },
  ).nodes;
}

test("nodes gives each type its fragment, and a hidden id gives null", async ({ company, warnings }) => {
  const site = await Site.of(company);
  const templateId = await site.template("Work log");
  const form = await site.submit({ templateId, answers: { job: "Bridge" } });
  const bob = await site.as("Bob");
  const { me } = await bob.send<Data>("{ me { permissions { id } } }");
  const ids = [site.ids.bob, templateId, form, me.permissions.id];

  await new RelayApp(bob, warnings).run(async (app) => {
    expect((await app.mount(() => useNodes(ids))).current).toEqual([
      { __typename: "User", name: "Bob" },
      { __typename: "Template", path: expect.anything() },
      { __typename: "Form", answers: { job: "Bridge" } },
      { __typename: "Permissions", privileges: ["FORM_CREATE"] },
    ]);
  });
  await new RelayApp(await site.as("Sue"), warnings).run(async (app) => {
    const nodes = await app.mount(() => useNodes([form, site.ids.sue, me.permissions.id]));
    expect(nodes.current).toEqual([null, { __typename: "User", name: "Sue" }, null]);
    const one = await app.mount(() =>
      useQuery(graphql`query NodeQuery($form: ID!) { node(id: $form) { id } }`, { form }),
    );
    expect(one.current).toEqual({ node: null });
  });
});

test("tree entries do not collide with the categories and templates that they stand for", async ({ app, company }) => {
  const [safety, drill] = [await company.category("Safety"), await company.template("Drill")];

  const { current } = await app.mount(() =>
    useQuery(graphql`
      query TreeQuery {
        categories { nodes { id name } }
        templates { nodes { id name } }
        treeEntries(tree: TEMPLATES, kinds: [CATEGORY, TEMPLATE], search: "") { nodes { itemId kind } }
      }
    `),
  );

  expect(current).toEqual({
    categories: { nodes: [{ id: safety, name: "Safety" }] },
    templates: { nodes: [{ id: drill, name: "Drill" }] },
    treeEntries: {
      nodes: [
        { itemId: safety, kind: "CATEGORY" },
        { itemId: drill, kind: "TEMPLATE" },
      ],
    },
  });
});

test("the watch on warnings sees the deprecated items collide with categories", async ({ app, company, warnings }) => {
  await company.category("Safety");

  await app.mount(() =>
    useQuery(graphql`
      query ItemsQuery {
        categories { nodes { name } }
        items(tree: TEMPLATES, search: "Safety") { nodes { name } }
      }
    `),
  );

  expect(warnings.splice(0)).toEqual(
    expect.arrayContaining(["idCollision.typename", expect.stringContaining("conflicting types")]),
  );
});

test("a complaint of the compiler fails the compilation", async () => {
  const fragment = 'fragment Entry on TreeEntry @refetchable(queryName: "EntryQuery") { name }';

  await expect(compile(`graphql\`${fragment}\``)).rejects.toThrow(/Invalid use of @refetchable/);
});
