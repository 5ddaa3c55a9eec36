// The application. One filter guards its list, and one check guards everything else.

import type { Client } from "pg";
import { type Action, check, type Facts, filter } from "./bailiwick.ts";
import { where } from "./where.ts";

export type Invoice = Facts & { id: number; supplier: string; amount: string; approved_by: string | null };

/** Returns the newest invoices that the user may act on, and how many there are in all. */
export async function list(db: Client, user: string, action: Action, limit: number) {
  const values: unknown[] = [limit];
  const permitted = where(await filter(user, action), values);
  const { rows } = await db.query<Invoice & { total: number }>(
    `SELECT *, count(*) OVER ()::int AS total FROM invoices WHERE ${permitted} ORDER BY id DESC LIMIT $1`,
    values,
  );
  return { invoices: rows, total: rows[0]?.total ?? 0 };
}

/** Returns the invoice, if the user may act on it. */
export async function open(db: Client, user: string, action: Action, id: number): Promise<Invoice> {
  const [invoice] = (await db.query<Invoice>("SELECT * FROM invoices WHERE id = $1", [id])).rows;
  if (!invoice) throw new Error(`There is no invoice ${id}.`);
  const { allowed, reason } = await check(user, action, invoice);
  if (!allowed) throw new Error(`Refused. ${reason}`);
  return invoice;
}

export async function approve(db: Client, user: string, id: number): Promise<void> {
  const { folder, unit_id, owner_id } = await open(db, user, "approve", id);
  // The yes was for these facts, so it must not apply to an invoice that has moved since.
  const { rowCount } = await db.query(
    `UPDATE invoices SET approved_by = $1
     WHERE id = $2 AND approved_by IS NULL AND (folder, unit_id, owner_id) IS NOT DISTINCT FROM ($3, $4, $5)`,
    [user, id, folder, unit_id, owner_id],
  );
  if (rowCount === 0) throw new Error(`Invoice ${id} is already approved, or has just changed.`);
}
