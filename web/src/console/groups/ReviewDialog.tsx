import { flushSync } from "react-dom";
import { graphql } from "../../api/graphql";
import { Impact } from "../access/Impact";
import { request } from "../data/queries";
import type { Draft, Edit, RowValue } from "../permissions/draft";
import { PRIVILEGES, SCOPES, TABLES } from "../permissions/words";
import { FormDialog, useDialog } from "../ui/dialogs";
import { RowButton } from "../ui/RowButton";
import { DataTable } from "../ui/tables";
import type { GroupWriter } from "./useGroupWriter";

const ChangePermissions =
  graphql(`mutation ChangePermissions($groupId: ID!, $changes: PermissionChanges!, $version: Int) {
  changePermissions(groupId: $groupId, changes: $changes, expectedVersion: $version) { version }
}`);

interface Props {
  group: { id: string; name: string };
  draft: Draft;
  write: GroupWriter;
}

export function ReviewDialog({ group, draft, write }: Props) {
  const show = useDialog();
  const change = { groupId: group.id, changes: draft.changes };
  async function save() {
    await write(async (version) => (await request(ChangePermissions, { ...change, version })).changePermissions);
    // At once, so that the tables are read again without the draft while the dialog still covers them.
    flushSync(draft.discard);
  }
  function undo(edit: Edit) {
    draft.undo(edit);
    show(null);
  }
  return (
    <FormDialog wide title={`Save changes to “${group.name}”?`} verb="Save" done="Permissions saved" submit={save}>
      <DataTable
        label="Your changes"
        rows={draft.pending}
        columns={[
          { title: "Permission", cell: subject },
          { title: "Was", cell: (edit) => setting(edit.saved) },
          { title: "Becomes", cell: (edit) => <b>{setting(edit.value)}</b> },
          {
            title: "Undo",
            unlabelled: true,
            alignRight: true,
            cell: (edit) => <RowButton label="Undo" of={subject(edit)} onClick={() => undo(edit)} />,
          },
        ]}
      />
      <Impact change={{ permissions: change }} />
    </FormDialog>
  );
}

function subject(edit: Edit): string {
  return "privilege" in edit ? PRIVILEGES[edit.privilege].name : `${TABLES[edit.table].name} on “${edit.name}”`;
}

function setting(value: RowValue): string {
  if (typeof value === "string") return SCOPES[value];
  return value ? "Checked" : "Clear";
}
