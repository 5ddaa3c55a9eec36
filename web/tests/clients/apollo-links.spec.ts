// Apollo's persisted queries and batches, judged by the HTTP requests that they make.
import "./apolloDevelopment";
import { type ApolloClient, type DocumentNode, gql, HttpLink } from "@apollo/client";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";
import type { Api } from "../support/api";
import { apolloClient, documentedLink } from "./apolloClient";
import { type Exchange, expect, type Operation, type Result, test } from "./fixtures";
import { sha256 } from "./setup/apolloLink";

const ME = gql`query Me { me { id name } }`;
const TENANT = gql`query Tenant { tenant { id name } }`;
const TOO_LONG_A_PAGE = gql`query TooLongAPage { users(first: 1001) { totalCount } }`;
const UNKNOWN_FIELD = gql`query UnknownField { me { id shoeSize } }`;
const ADA = { me: { name: "Ada Admin" } };
const ACME = { tenant: { name: "Acme Construction" } };

/** A batch leaves when it is full and never on a timer, so a slow machine cannot split it. */
const batchesOf = (batchMax: number) => ({ batchMax, batchInterval: 3_600_000 });

const httpOptions = ({ url, token }: Api) => ({ uri: `${url}/graphql`, headers: { authorization: `Bearer ${token}` } });

async function ask(client: ApolloClient, query: DocumentNode) {
  return (await client.query({ query, fetchPolicy: "network-only" })).data;
}

function outcome({ query, extensions }: Operation, { errors }: Result = {}): string {
  const parts = [extensions?.persistedQuery && "hash", query && "text"].filter(Boolean);
  return `${parts.join(" and ")}: ${errors?.[0]?.extensions.code ?? "ran"}`;
}

const describe = ({ method, status, sent, received }: Exchange) => `${method} ${status} ${outcome(sent, received)}`;

/** Sorted, because operations join a batch in the order in which their hashes are ready. */
function describeBatch({ method, status, sent, received }: Exchange<Operation[], Result[]>): string[] {
  const operations = sent.map((operation, at) => `${operation.operationName} ${outcome(operation, received[at])}`);
  return [`${method} ${status}`, ...operations.sort()];
}

test("a query by POST misses, is registered, and then runs without its text", async ({ tenant, traffic }) => {
  const link = new PersistedQueryLink({ sha256 }).concat(new HttpLink(httpOptions(tenant.admin)));
  const client = apolloClient(tenant.admin, { link });

  expect([await ask(client, ME), await ask(client, ME)]).toMatchObject([ADA, ADA]);

  expect(traffic().map(describe)).toEqual([
    "POST 200 hash: PERSISTED_QUERY_NOT_FOUND",
    "POST 200 hash and text: ran",
    "POST 200 hash: ran",
  ]);
});

test("a query by GET misses, is registered, and then runs without its text", async ({ tenant, traffic }) => {
  const client = apolloClient(tenant.admin);
  const query = gql`query User($id: ID!) { user(id: $id) { id name } }`;
  const options = { query, variables: { id: tenant.adminId }, fetchPolicy: "network-only" } as const;

  const results = [await client.query(options), await client.query(options)];

  expect(results).toMatchObject([{ data: { user: ADA.me } }, { data: { user: ADA.me } }]);
  expect(traffic().map(describe)).toEqual([
    "GET 200 hash: PERSISTED_QUERY_NOT_FOUND",
    "POST 200 hash and text: ran",
    "GET 200 hash: ran",
  ]);
});

test("a persisted mutation goes by POST, and runs once although it misses", async ({ tenant, traffic }) => {
  const client = apolloClient(tenant.admin);
  const mutation = gql`mutation Create($name: String!) { createCategory(name: $name) { id } }`;

  for (const name of ["Audits", "Safety"]) await client.mutate({ mutation, variables: { name } });

  expect(traffic().map(describe)).toEqual([
    "POST 200 hash: PERSISTED_QUERY_NOT_FOUND",
    "POST 200 hash and text: ran",
    "POST 200 hash: ran",
  ]);
  expect(await tenant.admin.send("{ categories { totalCount } }")).toEqual({ categories: { totalCount: 2 } });
});

test("one request carries a batch, and failing operations leave the others alone", async ({ tenant, traffic }) => {
  const link = new BatchHttpLink({ ...httpOptions(tenant.admin), ...batchesOf(4) });
  const client = apolloClient(tenant.admin, { link });

  const results = await Promise.allSettled([ME, TOO_LONG_A_PAGE, UNKNOWN_FIELD, TENANT].map((one) => ask(client, one)));

  expect(results).toMatchObject([
    { value: ADA },
    { reason: { errors: [{ extensions: { code: "LIMIT_EXCEEDED", field: "first" } }] } },
    { reason: { errors: [{ extensions: { code: "BAD_USER_INPUT", field: "query" } }] } },
    { value: ACME },
  ]);
  expect(traffic<Operation[], Result[]>().map(describeBatch)).toEqual([
    [
      "POST 200",
      "Me text: ran",
      "Tenant text: ran",
      "TooLongAPage text: LIMIT_EXCEEDED",
      "UnknownField text: BAD_USER_INPUT",
    ],
  ]);
});

test("a batch of persisted queries misses, is registered, and then runs without texts", async ({ tenant, traffic }) => {
  const client = apolloClient(tenant.admin, { link: documentedLink(tenant.admin, batchesOf(2)) });
  const askBoth = () => Promise.all([ask(client, ME), ask(client, TENANT)]);

  expect([...(await askBoth()), ...(await askBoth())]).toMatchObject([ADA, ACME, ADA, ACME]);

  expect(traffic<Operation[], Result[]>().map(describeBatch)).toEqual([
    ["POST 200", "Me hash: PERSISTED_QUERY_NOT_FOUND", "Tenant hash: PERSISTED_QUERY_NOT_FOUND"],
    ["POST 200", "Me hash and text: ran", "Tenant hash and text: ran"],
    ["POST 200", "Me hash: ran", "Tenant hash: ran"],
  ]);
});
