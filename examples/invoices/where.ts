// Turns a filter into SQL.

import type { Condition } from "./bailiwick.ts";

/** Returns a condition on the table `invoices`. Its parameters are added to `values`, and never to the text. */
export function where(conditions: Condition[], values: unknown[]): string {
  const parameter = (value: unknown) => `$${values.push(value)}`;
  const alternatives = conditions.map(({ parentKeys, exceptParentKeys, businessUnits, owner }) => {
    const parts = ["TRUE"];
    if (parentKeys) parts.push(`coalesce(folder, 'ALL') = ANY(${parameter(parentKeys)})`);
    if (exceptParentKeys) parts.push(`coalesce(folder, 'ALL') <> ALL(${parameter(exceptParentKeys)})`);
    if (businessUnits) parts.push(`unit_id = ANY(${parameter(businessUnits.map(({ id }) => id))})`);
    if (owner) parts.push(`owner_id = ${parameter(owner.id)}`);
    return `(${parts.join(" AND ")})`;
  });
  // With no condition, nothing passes.
  return `(${alternatives.join(" OR ") || "FALSE"})`;
}
