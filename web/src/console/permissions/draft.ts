import { useState } from "react";
import type { Schema } from "../../api/graphql";
import type { ResourceAction, ResourceType } from "../resources/resourceType";
import type { Grant, Privilege, Scope, TableName } from "./labels";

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

/** This is an edit to one cell of a resource type's table. `key` and `name` are the resource's. */
interface CellEdit {
  type: ResourceType;
  action: ResourceAction;
  key: string;
  name: string;
  saved: Grant | false;
  value: Grant | false;
}

export type Edit = RowEdit | PrivilegeEdit | CellEdit;
export type Draft = ReturnType<typeof useDraft>;

type CellTarget = { type: { key: string }; action: { key: string }; key: string };
type Target = { privilege: Privilege } | { table: TableName; itemId: string } | CellTarget;

function editKey(target: Target): string {
  if ("privilege" in target) return target.privilege;
  return "table" in target
    ? `${target.table} ${target.itemId}`
    : `/${target.type.key} ${target.action.key} ${target.key}`;
}

/** Holds the unsaved edits to a group's permissions. The server computes their effect on other rows. */
export function useDraft() {
  const [edits, setEdits] = useState(new Map<string, Edit>());
  const all = [...edits.values()];
  const changedCells = all.filter((edit) => "action" in edit).filter(isChanged);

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
    changes: { ...privilegeChanges(all), ...rowChanges(all), ...cellChanges(changedCells) },
    rowChanges: all.some((edit) => "table" in edit) ? rowChanges(all) : null,
    changesTo(type: ResourceType) {
      const cells = changedCells.filter((edit) => edit.type.id === type.id);
      return cells.length > 0 ? cellChanges(cells) : null;
    },
    find: <T extends Target>(target: T) =>
      edits.get(editKey(target)) as Extract<Edit, Record<keyof T, unknown>> | undefined,
    edit: (edit: Edit) =>
      update((next) =>
        next.set(editKey(edit), { ...edit, saved: next.get(editKey(edit))?.saved ?? edit.saved } as Edit),
      ),
    undo: (edit: Edit) => update((next) => next.delete(editKey(edit))),
    discard: () => setEdits(new Map()),
  };
}

export function isChanged(edit: Edit | undefined): boolean {
  return edit !== undefined && JSON.stringify(edit.value) !== JSON.stringify(edit.saved);
}

function privilegeChanges(edits: Edit[]): Schema<"PermissionChanges"> {
  const changed = edits.filter((edit) => "privilege" in edit).filter(isChanged);
  return {
    revoke: changed.filter((edit) => !edit.value).map((edit) => edit.privilege),
    grant: changed.filter((edit) => edit.value).map((edit) => edit.privilege),
  };
}

function cellChanges(edits: CellEdit[]): Schema<"PermissionChanges"> {
  const cell = ({ type, action, key }: CellEdit) => ({ type: type.key, action: action.key, key });
  return {
    clearResources: edits.filter((edit) => !edit.value).map(cell),
    setResources: edits.flatMap((edit) => (edit.value ? [{ ...cell(edit), ...edit.value }] : [])),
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
