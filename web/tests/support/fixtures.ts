import { randomUUID } from "node:crypto";
import { test as base } from "@playwright/test";
import { Api } from "./api";
import { type Server, startServer } from "./server";

export { expect } from "@playwright/test";

export const PASSWORD = "correct horse battery staple";

/** A new tenant, with its first administrator signed in. */
export interface Tenant {
  id: string;
  slug: string;
  adminId: string;
  adminEmail: string;
  admin: Api;
}

/** Playwright's `test`, with a running server and a tenant for each test. It opens a browser only for `page`. */
export const test = base.extend<{ tenant: Tenant }, { server: Server; operator: Api }>({
  server: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const server = await startServer();
      await use(server);
      await server.stop();
    },
    { scope: "worker", timeout: 180_000 },
  ],

  operator: [
    async ({ server }, use) => use(new Api(server.url, await server.command("token", "--operator"))),
    { scope: "worker" },
  ],

  baseURL: ({ server }, use) => use(server.url),

  tenant: async ({ server, operator }, use) => {
    const slug = `acme-${randomUUID().slice(0, 8)}`;
    const adminEmail = "ada@acme.test";
    const id = await operator.create("mutation ($input: CreateTenantInput!) { createTenant(input: $input) { id } }", {
      input: { slug, name: "Acme Construction", adminName: "Ada Admin", adminEmail, adminPassword: PASSWORD },
    });
    const { signIn } = await new Api(server.url).send<{ signIn: { token: string; userId: string } }>(
      `mutation ($slug: String!, $email: String!, $password: String!) {
        signIn(tenant: $slug, email: $email, password: $password) { token userId }
      }`,
      { slug, email: adminEmail, password: PASSWORD },
    );
    await use({ id, slug, adminId: signIn.userId, adminEmail, admin: new Api(server.url, signIn.token) });
  },
});
