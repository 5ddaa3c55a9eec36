import { Text } from "@mantine/core";
import { useState } from "react";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { type Option, Picker } from "../pickers/Picker";
import { ApiField } from "../ui/ApiField";
import { Dialog, FormDialog } from "../ui/dialogs";
import { formatCount } from "../ui/format";
import { NameDialog } from "../ui/NameDialog";
import { type FormGroup, formGroupsWhere } from "./formGroups";

const Create = graphql(`mutation CreateFormGroup($name: String!, $parentId: ID) {
  createFormGroup(name: $name, parentId: $parentId) { id }
}`);
const Rename = graphql(`mutation RenameFormGroup($id: ID!, $name: String!) {
  renameFormGroup(id: $id, name: $name) { id }
}`);
const Move = graphql(`mutation MoveFormGroup($id: ID!, $parentId: ID) {
  moveFormGroup(id: $id, parentId: $parentId) { id }
}`);
const Delete = graphql(`mutation DeleteFormGroup($id: ID!, $toId: ID) {
  deleteFormGroup(id: $id, moveContentsTo: $toId)
}`);

export function AddDialog({ parent }: { parent?: Option }) {
  return (
    <NameDialog
      title={parent ? `New subgroup of “${parent.name}”` : "New form group"}
      submitLabel="Add"
      successMessage="The form group was added"
      submit={(name) => request(Create, { name, parentId: parent?.id })}
    />
  );
}

export function RenameDialog({ group }: { group: FormGroup }) {
  return (
    <NameDialog
      title={`Rename “${group.name}”`}
      submitLabel="Rename"
      successMessage="The form group was renamed"
      initial={group.name}
      submit={(name) => request(Rename, { id: group.id, name })}
    />
  );
}

export function MoveDialog({ group }: { group: FormGroup }) {
  const [parent, setParent] = useState<Option | null>(null);
  if (group.subgroupCount > 0) return <HasSubgroupsDialog group={group} verb="moved" />;
  return (
    <FormDialog
      title={`Move “${group.name}”`}
      submitLabel={parent || !group.parent ? "Move" : "Move to the top level"}
      successMessage="The form group was moved"
      disabled={!parent && !group.parent}
      submit={() => request(Move, { id: group.id, parentId: parent?.id })}
    >
      <ApiField name="parentId">
        <Picker
          label="Move into"
          description="Its templates go with it."
          data-autofocus
          source={formGroupsWhere(`above ${group.id}`, (other) => !other.parent && other.id !== group.id)}
          value={parent}
          onChange={setParent}
        />
      </ApiField>
    </FormDialog>
  );
}

export function DeleteDialog({ group }: { group: FormGroup }) {
  const [destination, setDestination] = useState<Option | null>(null);
  if (group.subgroupCount > 0) return <HasSubgroupsDialog group={group} verb="deleted" />;
  return (
    <FormDialog
      title={`Delete “${group.name}”?`}
      submitLabel="Delete"
      destructive
      successMessage="The form group was deleted"
      submit={() => request(Delete, { id: group.id, toId: destination?.id })}
    >
      <Text>Its templates and their forms are kept, and nobody’s access changes.</Text>
      <ApiField name="moveContentsTo">
        <Picker
          label="Move its templates to"
          description="If you leave this empty, they will have no form group."
          source={formGroupsWhere(`but ${group.id}`, (other) => other.id !== group.id)}
          value={destination}
          onChange={setDestination}
        />
      </ApiField>
    </FormDialog>
  );
}

function HasSubgroupsDialog({ group, verb }: { group: FormGroup; verb: string }) {
  return (
    <Dialog title={`“${group.name}” cannot be ${verb} yet`}>
      <Text>It has {formatCount(group.subgroupCount, "subgroup")}. Move or delete its subgroups first.</Text>
    </Dialog>
  );
}
