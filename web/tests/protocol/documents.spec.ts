import type { Api } from "../support/api";
import { expect, type Tenant, test } from "../support/fixtures";
import { blockString, Dice, quotedString, randomQuery, respaced } from "./documents/generated";
import { type Case, Reference, type Send } from "./documents/reference";
import { echo, type Ids, writtenCases } from "./documents/written";

const QUERIES = 500;
const STRINGS = 50;

function sender({ url, token }: Api): Send {
  return async ({ query, variables = "{}", operationName = null }) => {
    const response = await fetch(`${url}/graphql`, {
      method: "POST",
      headers: { "content-type": "application/json", authorization: `Bearer ${token}` },
      body: `{"query": ${JSON.stringify(query)}, "operationName": ${JSON.stringify(operationName)}, "variables": ${variables}}`,
    });
    return response.json();
  };
}

async function arrange({ admin, adminId }: Tenant): Promise<Ids> {
  let unit = (await admin.send<{ businessUnit: { id: string } }>("{ businessUnit { id } }")).businessUnit.id;
  for (const name of ["East", "Boston", "Harbor"]) {
    unit = await admin.create(`mutation { createBusinessUnit(name: "${name}", parentId: "${unit}") { id } }`);
  }
  const user = await admin.create(
    `mutation { createUser(input: { name: "Bo", email: "bo@acme.test", businessUnitId: "${unit}" }) { id } }`,
  );
  const group = await admin.create(`mutation { createGroup(input: {
    name: "Crew", memberIds: ["${adminId}", "${user}"], privileges: [TEMPLATE_VIEW, TEMPLATE_CREATE, TEMPLATE_EDIT, FORM_CREATE]
  }) { id } }`);
  const template =
    await admin.create(`mutation { createTemplate(input: { name: "Diary", fillerGroupIds: "${group}", fields: [
    { key: "note", label: "Note", type: TEXT }, { key: "tags", label: "Tags", type: MULTIPLE_CHOICE, choices: ["red", "blue"] }
  ] }) { id } }`);
  await admin.send(`mutation {
    publishTemplate(id: "${template}") { id }
    changePermissions(groupId: "${group}", changes: { set: [
      { table: ALERT_CREATE, itemId: "ALL" }, { table: FORM_VIEW, itemId: "ALL", scope: ORGANIZATION }
    ] }) { __typename }
  }`);
  const alert = await admin.create(`mutation {
    createAlert(input: { name: "Watch", templateId: "${template}", event: SUBMITTED, userIds: "${adminId}" }) { id }
  }`);
  return { user, group, unit, template, alert };
}

async function differences(reference: Reference, cases: Case[]): Promise<string[]> {
  const found = [];
  for (const one of cases) {
    const difference = await reference.difference(one);
    if (difference) found.push(`${JSON.stringify(one)} ${difference}`);
  }
  return found;
}

test("documents written for each rule run as on graphql-js, however they are spaced", async ({ server, tenant }) => {
  const [written, dice] = [writtenCases(await arrange(tenant)), new Dice(1)];
  const cases = [...written, ...written.map((one) => ({ ...one, query: respaced(one.query, dice) }))];

  const found = await differences(new Reference(await server.command("schema"), sender(tenant.admin)), cases);

  expect(found, `${found.length} of ${cases.length} differ`).toEqual([]);
});

test("generated strings stand for the same text as in graphql-js", async ({ server, tenant }) => {
  const [ids, dice, send] = [await arrange(tenant), new Dice(2), sender(tenant.admin)];
  const cases = [quotedString, blockString].flatMap((string) =>
    Array.from({ length: STRINGS }, () => ({ query: echo(ids, `[${string(dice)}]`) })),
  );

  const found = await differences(new Reference(await server.command("schema"), send), cases);

  expect(found, `${found.length} of ${cases.length} differ`).toEqual([]);
  // The comparison would miss much if the server trimmed or refused such text.
  const value = [" a\n\t😀 "];
  expect(await send({ query: echo(ids, JSON.stringify(value)) })).toEqual({
    data: { updateAlert: { conditions: [{ value }] } },
  });
});

test("generated queries run as on graphql-js", async ({ server, tenant }) => {
  const [{ user, group, unit, template }, dice] = [await arrange(tenant), new Dice(3)];
  const reference = new Reference(await server.command("schema"), sender(tenant.admin));
  const cases: Case[] = [];
  while (cases.length < QUERIES) {
    const one = randomQuery(reference.schema, [user, group, unit, template, tenant.id], dice);
    if (reference.isValid(one.query)) cases.push(one);
  }

  const found = await differences(reference, cases);

  expect(found, `${found.length} of ${cases.length} differ`).toEqual([]);
});
