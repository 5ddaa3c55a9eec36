// The command line. A real application would take the user from its own sign-in.

import { Client } from "pg";
import { findUser } from "./bailiwick.ts";
import { approve, type Invoice, list, open } from "./invoices.ts";

const USAGE = "Usage: main.ts EMAIL list | EMAIL open NUMBER | EMAIL approve NUMBER";

function line({ id, supplier, amount, folder, approved_by }: Invoice): string {
  const place = (folder ?? "").padEnd(10);
  return `${id}  ${supplier.padEnd(16)} ${amount.padStart(8)}  ${place} ${approved_by ? "approved" : "open"}`;
}

async function run(db: Client, [email, command, number = ""]: string[]): Promise<string> {
  if (email && command === "list") {
    const { invoices, total } = await list(db, await findUser(email), "view", 5);
    return [...invoices.map(line), `${invoices.length} of ${total} invoices`].join("\n");
  }
  if (!email || !/^\d{1,9}$/.test(number)) throw new Error(USAGE);
  if (command === "open") return line(await open(db, await findUser(email), "view", Number(number)));
  if (command !== "approve") throw new Error(USAGE);
  await approve(db, await findUser(email), Number(number));
  return `Invoice ${number} is approved.`;
}

// The rest of the address comes from PGHOST, PGUSER and PostgreSQL's other variables.
const db = new Client({ database: "invoices_example" });
try {
  await db.connect();
  console.log(await run(db, process.argv.slice(2)));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  await db.end();
}
