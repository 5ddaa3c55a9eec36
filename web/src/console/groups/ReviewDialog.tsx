import { flushSync } from "react-dom";
import { graphql } from "../../api/graphql";
import { ImpactPreview } from "../access/ImpactPreview";
import { request } from "../data/queries";
import type { Draft, Edit } from "../permissions/draft";
import { grantLabel, PRIVILEGES, SCOPE_LABELS, TABLES } from "../permissions/labels";
import { actionName } from "../resources/resourceType";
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
  writeGroup: GroupWriter;
}

export function ReviewDialog({ group, draft, writeGroup }: Props) {
  const showDialog = useDialog();
  const change = { groupId: group.id, changes: draft.changes };
  async function save() {
    await writeGroup(async (version) => (await request(ChangePermissions, { ...change, version })).changePermissions);
    // The draft is discarded synchronously, so that the tables reload without it while the dialog still covers them.
    flushSync(draft.discard);
  }
  function undo(edit: Edit) {
    draft.undo(edit);
    showDialog(null);
  }
  return (
    <FormDialog
      wide
      title={`Save changes to “${group.name}”?`}
      submitLabel="Save"
      successMessage="Permissions saved"
      submit={save}
    >
      <DataTable
        label="Your changes"
        rows={draft.pending}
        columns={[
          { title: "Permission", cell: formatPermission },
          { title: "Was", cell: (edit) => formatRowValue(edit.saved) },
          { title: "Becomes", cell: (edit) => <b>{formatRowValue(edit.value)}</b> },
          {
            title: "Undo",
            hideTitle: true,
            alignRight: true,
            cell: (edit) => <RowButton label="Undo" rowName={formatPermission(edit)} onClick={() => undo(edit)} />,
          },
        ]}
      />
      <ImpactPreview change={{ permissions: change }} />
    </FormDialog>
  );
}

function formatPermission(edit: Edit): string {
  if ("privilege" in edit) return PRIVILEGES[edit.privilege].name;
  return `${"table" in edit ? TABLES[edit.table].name : actionName(edit.type, edit.action)} on “${edit.name}”`;
}

function formatRowValue(value: Edit["value"]): string {
  if (typeof value === "object") return grantLabel(value);
  if (typeof value === "string") return SCOPE_LABELS[value];
  return value ? "Checked" : "Clear";
}
