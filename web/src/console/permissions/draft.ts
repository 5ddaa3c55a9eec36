import { useState } from "react";
import type { Schema } from "../../api/graphql";
import type { Privilege, Scope, TableName } from "./labels";

/** A row's own setting: a scope in the Form table, checked in the other two, or clear. */
export type RowValue = Scope | boolean;

export interface RowEdit {
  table: TableName;
  itemId: string;
  name: string;
  saved: RowValue;
  value: RowValue;
}

export interface PrivilegeEdit {
  privilege: Privilege;
  saved: boolean;
  value: boolean;
}

export type Edit = RowEdit | PrivilegeEdit;
export type Draft = ReturnType<typeof useDraft>;

export function editKey(target: { privilege: Privilege } | { table: TableName; itemId: string }): string {
  return "privilege" in target ? target.privilege : `${target.table} ${target.itemId}`;
}

/** The clicks on a group's tables that are not saved yet. What they lead to is for the server to say. */
export function useDraft() {
  const [edits, setEdits] = useState(new Map<string, Edit>());
  const all = [...edits.values()];

  function update(change: (next: Map<string, Edit>) => void) {
    setEdits((old) => {
      const next = new Map(old);
      change(next);
      return [...next.values()].some(isChanged) ? next : new Map();
    });
  }
  return {
    /** The edits that differ from what was saved. */
    pending: all.filter(isChanged),
    changes: { ...privilegeChanges(all), ...rowChanges(all) },
    rowChanges: all.some((edit) => "table" in edit) ? rowChanges(all) : null,
    find: (target: Parameters<typeof editKey>[0]) => edits.get(editKey(target)),
    edit: (edit: Edit) =>
      update((next) =>
        next.set(editKey(edit), { ...edit, saved: next.get(editKey(edit))?.saved ?? edit.saved } as Edit),
      ),
    undo: (edit: Edit) => update((next) => next.delete(editKey(edit))),
    discard: () => setEdits(new Map()),
  };
}

export function isChanged(edit: Edit | undefined): boolean {
  return edit !== undefined && edit.value !== edit.saved;
}

function privilegeChanges(edits: Edit[]): Schema<"PermissionChanges"> {
  const changed = edits.filter((edit) => "privilege" in edit).filter(isChanged);
  return {
    revoke: changed.filter((edit) => !edit.value).map((edit) => edit.privilege),
    grant: changed.filter((edit) => edit.value).map((edit) => edit.privilege),
  };
}

/** A row that was cleared and checked again is sent as both: rows below it may have been checked in between. */
function rowChanges(edits: Edit[]): Schema<"PermissionChanges"> {
  const rows = edits.filter((edit) => "table" in edit).filter((edit) => edit.saved || edit.value);
  return {
    clear: rows.filter((edit) => edit.saved || !edit.value).map(({ table, itemId }) => ({ table, itemId })),
    set: rows
      .filter((edit) => edit.value)
      .map(({ table, itemId, value }) => ({ table, itemId, scope: typeof value === "string" ? value : null })),
  };
}
