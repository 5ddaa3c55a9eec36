// Runs the example as the manual says, against a demo of its own.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, before, test } from "node:test";
import { promisify } from "node:util";
import { Client } from "pg";
import { type Action, ask, check, findUser, TYPE } from "./bailiwick.ts";
import { type Invoice, list } from "./invoices.ts";

const BINARY = process.env.BAILIWICK_BIN ?? "../../target/debug/bailiwick";
const dataDir = mkdtempSync(join(tmpdir(), "bailiwick-example-"));
// The developer's own settings could name a real database.
for (const name of Object.keys(process.env)) {
  if (/^(BAILIWICK_(?!POSTGRES_)|DATABASE_URL$|PG)/.test(name)) delete process.env[name];
}
Object.assign(process.env, { BAILIWICK_DATA_DIR: dataDir, BAILIWICK_LISTEN: "127.0.0.1:0", BAILIWICK_LOG: "error" });

const bailiwick = async (...args: string[]) => (await promisify(execFile)(BINARY, args)).stdout.trim();
const script = (...args: string[]) => bailiwick("database", "--admin", "--", "node", "--import", "tsx", ...args);
const demo = spawn(BINARY, ["demo"], { stdio: ["ignore", "pipe", "inherit"] });
const stopped = once(demo, "exit");
let db: Client;

before(async () => {
  let url: string | undefined;
  for await (const line of createInterface(demo.stdout)) {
    url = line.match(/^Listening on (.+)/)?.[1];
    if (url) break;
  }
  assert.ok(url, "the demo did not start");
  process.env.API_URL = url;
  process.env.ADMIN_TOKEN = await bailiwick("token", "--tenant", "granite", "--email", "dana@granite.example");
  process.env.API_KEY = await script("setup.ts");
  const [host, user] = (await bailiwick("database", "--admin", "--", "printenv", "PGHOST", "PGUSER")).split("\n");
  db = new Client({ host, user, database: "invoices_example" });
  await db.connect();
});

after(async () => {
  await db?.end();
  demo.kill("SIGINT");
  await stopped;
  rmSync(dataDir, { recursive: true });
});

/** Compares a user's list with a check of every row, and returns its length. */
async function countAgreed(user: string, action: Action): Promise<number> {
  const { rows } = await db.query<Invoice>("SELECT * FROM invoices ORDER BY id DESC");
  const decisions = await Promise.all(rows.map((row) => check(user, action, row)));
  const allowed = rows.filter((_, index) => decisions[index]?.allowed).map(({ id }) => id);
  const { invoices, total } = await list(db, user, action, rows.length);
  const listed = invoices.map(({ id }) => id);
  assert.deepEqual({ listed, total }, { listed: allowed, total: allowed.length });
  return total;
}

const person = (name: string) => findUser(`${name}@granite.example`);

test("the commands list, open and approve only what the user may", async () => {
  const as = (name: string, ...args: string[]) => script("main.ts", `${name}@granite.example`, ...args);
  assert.match(await as("luis", "list"), /^1080 .*\n5 of 40 invoices$/s);
  await assert.rejects(as("luis", "open", "1008"), /Refused\. .*Luis Ortega/);
  await assert.rejects(as("tom", "approve", "1009"), /Refused\. .*Tom Brennan/);
  assert.equal(await as("tom", "approve", "1008"), "Invoice 1008 is approved.");
  assert.match(await as("tom", "open", "1008"), /concrete +approved$/);
  const { rows } = await db.query("SELECT id, approved_by FROM invoices WHERE approved_by IS NOT NULL");
  assert.deepEqual(rows, [{ id: 1008, approved_by: await person("tom") }]);
});

test("Bailiwick holds only the folders, and the application's key cannot add to them", async () => {
  const stored = "query ($type: String!) { resources(type: $type) { totalCount } }";
  assert.deepEqual(await ask(stored, { type: TYPE }), { resources: { totalCount: 4 } });
  const store = 'mutation ($type: String!) { putResources(type: $type, resources: [{ key: "1001" }]) }';
  await assert.rejects(ask(store, { type: TYPE }), /putResources/);
});

// The table has 5 places (4 folders, or none) × 8 units (7, or none) × 3 owners (Luis, Tom, or none).
test("each filtered list is what a check of every row allows, also after changes", async () => {
  const [tom, luis, elena] = [await person("tom"), await person("luis"), await person("elena")];
  assert.equal(await countAgreed(await person("grace"), "view"), 5 * 8 * 3);
  assert.equal(await countAgreed(await person("marcus"), "view"), 0);
  assert.equal(await countAgreed(luis, "view"), 5 * 8);
  assert.equal(await countAgreed(elena, "approve"), 5 * 3 * 3);
  // Tom sees his own, and the others of Boston outside Legal. He approves Boston's in Materials and Concrete.
  assert.equal(await countAgreed(tom, "view"), 5 * 8 + 4 * 2);
  assert.equal(await countAgreed(tom, "approve"), 2 * 3);

  const asAdmin = <Data>(query: string, variables: object) => ask<Data>(query, variables, process.env.ADMIN_TOKEN);
  const { groups } = await ask<{ groups: { nodes: [{ id: string }] } }>(
    '{ groups(search: "Superintendents") { nodes { id } } }',
  );
  await asAdmin(
    `mutation ($type: String!, $group: ID!, $luis: ID!) {
      changePermissions(groupId: $group, changes: {
        setResources: [{ type: $type, action: "view", key: "equipment", scope: ORGANIZATION }]
      }) { id }
      putResources(type: $type, resources: [{ key: "concrete", name: "Concrete", parentKey: "legal" }])
      updateUser(id: $luis, input: { active: false }) { id }
    }`,
    { type: TYPE, group: groups.nodes[0].id, luis },
  );
  // Tom now sees everyone's in Equipment, and has lost Concrete, which lies in Legal.
  assert.equal(await countAgreed(tom, "view"), 5 * 8 + 8 * 2 + 2 * 2);
  assert.equal(await countAgreed(tom, "approve"), 3);
  assert.equal(await countAgreed(luis, "view"), 0);
});
