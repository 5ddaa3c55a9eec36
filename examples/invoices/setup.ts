// Installs the application in the demo's tenant, and prints its API key. Running it again resets the invoices.

import { Client } from "pg";
import { ask, TYPE } from "./bailiwick.ts";

/** The only resources that Bailiwick stores. */
const FOLDERS = [
  { key: "materials", name: "Materials" },
  { key: "concrete", name: "Concrete", parentKey: "materials" },
  { key: "equipment", name: "Equipment" },
  { key: "legal", name: "Legal" },
];

/** By group. An administrator would check these cells in the console. A grant with no key is on All. */
const GRANTS = {
  Payroll: [{ action: "view", scope: "ORGANIZATION" }],
  "Regional Managers": [
    { action: "view", scope: "BUSINESS_UNIT_AND_CHILDREN" },
    { action: "approve", scope: "BUSINESS_UNIT_AND_CHILDREN" },
  ],
  Superintendents: [
    { action: "view", scope: "BUSINESS_UNIT", own: true },
    { action: "view", key: "legal", own: true },
    { action: "approve", key: "materials", scope: "BUSINESS_UNIT" },
  ],
  "Field Crew": [{ action: "view", own: true }],
};

if (!process.env.ADMIN_TOKEN) throw new Error("Set ADMIN_TOKEN to a Tenant Administrator's token.");
const asAdmin = <Data>(query: string, variables = {}) => ask<Data>(query, variables, process.env.ADMIN_TOKEN);

await asAdmin(
  `mutation ($type: String!, $folders: [ResourceInput!]!) {
    defineResourceType(input: {
      key: $type, name: "Supplier invoices"
      actions: [{ key: "view", label: "View" }, { key: "approve", label: "Approve" }]
    }) { id }
    putResources(type: $type, resources: $folders)
  }`,
  { type: TYPE, folders: FOLDERS },
);

type Names = { nodes: { id: string; name: string }[] };
const { groups, businessUnits, users } = await asAdmin<Record<"groups" | "businessUnits" | "users", Names>>(
  "{ groups { nodes { id name } } businessUnits { nodes { id name } } users { nodes { id name } } }",
);

for (const [name, grants] of Object.entries(GRANTS)) {
  const group = groups.nodes.find((group) => group.name === name);
  if (!group) throw new Error(`The tenant has no group "${name}". Use the demo's tenant, granite.`);
  await asAdmin(
    `mutation ($group: ID!, $grants: [ResourceGrantInput!]) {
      changePermissions(groupId: $group, changes: { setResources: $grants }) { id }
    }`,
    { group: group.id, grants: grants.map((grant) => ({ type: TYPE, ...grant })) },
  );
}

const server = new Client({ database: "postgres" });
await server.connect();
await server.query("DROP DATABASE IF EXISTS invoices_example");
await server.query("CREATE DATABASE invoices_example");
await server.end();

const db = new Client({ database: "invoices_example" });
await db.connect();
await db.query(`CREATE TABLE invoices (
  id integer PRIMARY KEY,
  supplier text NOT NULL,
  amount numeric(10, 2) NOT NULL,
  folder text,   -- The key of a resource in Bailiwick.
  unit_id uuid,  -- A business unit there.
  owner_id uuid, -- A user there.
  approved_by uuid
)`);
// There is one invoice for each combination of a folder, a unit and an owner, including none of each.
await db.query(
  `INSERT INTO invoices
   SELECT 1000 + n, (ARRAY['Atlas Supply', 'Beacon Rentals', 'Cobalt & Sons'])[1 + n % 3], 50 + n * 7919 % 400000 / 100.0,
          folder, unit_id, owner_id
   FROM (SELECT *, row_number() OVER (ORDER BY o, u, f) AS n
         FROM unnest($1::text[]) WITH ORDINALITY folders (folder, f),
              unnest($2::uuid[]) WITH ORDINALITY units (unit_id, u),
              unnest($3::uuid[]) WITH ORDINALITY owners (owner_id, o)) combinations`,
  [
    [null, ...FOLDERS.map(({ key }) => key)],
    [null, ...businessUnits.nodes.map(({ id }) => id)],
    [null, ...users.nodes.filter(({ name }) => /^(Luis|Tom) /.test(name)).map(({ id }) => id)],
  ],
);
await db.end();

// From here on the application only asks questions, so its key can do nothing else.
const { createApiKey } = await asAdmin<{ createApiKey: { secret: string } }>(
  `mutation { createApiKey(name: "Invoices example", only: [CHECK]) { secret } }`,
);
console.log(createApiKey.secret);
