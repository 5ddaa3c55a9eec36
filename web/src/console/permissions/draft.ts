import { useState } from "react";
import type { Schema } from "../../api/graphql";
import type { Privilege, Scope, TableName } from "./labels";

/** A checked row's value is its scope in the Form View table, and true in the other two. A clear row's is false. */
export type RowValue = Scope | boolean;

interface RowEdit {
  table: TableName;
  itemId: string;
  name: string;
  saved: RowValue;
  value: RowValue;
}

interface PrivilegeEdit {
  privilege: Privilege;
  saved: boolean;
  value: boolean;
}

export type Edit = RowEdit | PrivilegeEdit;
export type Draft = ReturnType<typeof useDraft>;

function editKey(target: { privilege: Privilege } | { table: TableName; itemId: string }): string {
  return "privilege" in target ? target.privilege : `${target.table} ${target.itemId}`;
}

/** Holds the unsaved edits to a group's permissions. The server computes their effect on other rows. */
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
    /** These are the edits that differ from the saved values. */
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

/**
 * A row that was cleared and then checked again is sent in both `clear` and `set`, because rows below it may have been
 * checked in between.
 */
function rowChanges(edits: Edit[]): Schema<"PermissionChanges"> {
  const rows = edits.filter((edit) => "table" in edit).filter((edit) => edit.saved || edit.value);
  return {
    clear: rows.filter((edit) => edit.saved || !edit.value).map(({ table, itemId }) => ({ table, itemId })),
    set: rows
      .filter((edit) => edit.value)
      .map(({ table, itemId, value }) => ({ table, itemId, scope: typeof value === "string" ? value : null })),
  };
}
