import { type Client, createClient } from "graphql-ws";
import WebSocket from "ws";
import type { Api } from "../support/api";
import { expect, type Tenant, test } from "../support/fixtures";

const PERMISSIONS = "subscription { permissionsChanged { user { groups { name } } } }";

function connect({ url, token }: Api): Client {
  return createClient({
    url: `${url.replace("http", "ws")}/graphql`,
    webSocketImpl: WebSocket,
    connectionParams: { authorization: `Bearer ${token}` },
    retryAttempts: 0,
  });
}

/** The server starts operations in order, so the answer to a later query shows that the subscription is live. */
async function subscribe(client: Client, query: string) {
  const events = client.iterate({ query });
  const answer = await client.iterate({ query: "{ __typename }" }).next();
  expect(answer.value).toEqual({ data: { __typename: "Query" } });
  return events;
}

function joinGroup(tenant: Tenant, name: string, privileges: string[]): Promise<string> {
  return tenant.admin.create("mutation ($input: CreateGroupInput!) { createGroup(input: $input) { id } }", {
    input: { name, privileges, memberIds: [tenant.adminId] },
  });
}

test("the graphql-ws client hears that its permissions changed", async ({ tenant }) => {
  const client = connect(tenant.admin);
  const changes = await subscribe(client, PERMISSIONS);

  await joinGroup(tenant, "Crew", ["FORM_CREATE"]);

  const groups = [{ name: "Administrators" }, { name: "Crew" }];
  expect((await changes.next()).value).toEqual({ data: { permissionsChanged: { user: { groups } } } });
  await client.dispose();
});

test("the graphql-ws client is notified of a form that sets off an alert", async ({ tenant }) => {
  const { admin, adminId } = tenant;
  const group = await joinGroup(tenant, "Crew", ["TEMPLATE_CREATE", "FORM_CREATE"]);
  const template = await admin.create(
    `mutation ($me: ID!) {
      createTemplate(input: { name: "Incident", fillerUserIds: [$me], fields: [{ key: "a", label: "A", type: TEXT }] }) { id }
    }`,
    { me: adminId },
  );
  await admin.send(
    `mutation ($group: ID!, $template: ID!) {
      publishTemplate(id: $template) { id }
      changePermissions(groupId: $group, changes: { set: [
        { table: FORM_VIEW, itemId: $template, scope: ORGANIZATION }, { table: ALERT_CREATE, itemId: $template }
      ] }) { id }
      createAlert(input: { name: "Any incident", templateId: $template, event: SUBMITTED, groupIds: [$group] }) { id }
    }`,
    { group, template },
  );
  const client = connect(admin);
  const notifications = await subscribe(client, "subscription { notificationAdded { title read } }");

  await admin.send("mutation ($template: ID!) { submitForm(input: { templateId: $template, answers: {} }) { id } }", {
    template,
  });

  const notificationAdded = { title: expect.stringContaining("Any incident"), read: false };
  expect((await notifications.next()).value).toEqual({ data: { notificationAdded } });
  await client.dispose();
});

test("the graphql-ws client gets a refused subscription's errors", async ({ tenant }) => {
  const client = connect(tenant.admin);

  const refused = client.iterate({ query: "subscription { nothing }" }).next();

  await expect(refused).rejects.toMatchObject([{ extensions: { code: "BAD_USER_INPUT" } }]);
  await client.dispose();
});

test("the graphql-ws client is closed out when its tenant is suspended", async ({ tenant, operator }) => {
  const changes = await subscribe(connect(tenant.admin), PERMISSIONS);
  const ending = changes.next().catch(({ code, reason }) => ({ code, reason }));

  await operator.send("mutation ($id: ID!) { setTenantSuspended(id: $id, suspended: true) { id } }", { id: tenant.id });

  expect(await ending).toEqual({ code: 4403, reason: "This tenant is suspended." });
});
