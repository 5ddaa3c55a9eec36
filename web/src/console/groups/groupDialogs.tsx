import { Text, Textarea, TextInput } from "@mantine/core";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { ImpactPreview } from "../access/ImpactPreview";
import { request } from "../data/queries";
import { useFormFields } from "../data/useFormFields";
import { ApiField } from "../ui/ApiField";
import { FormDialog } from "../ui/dialogs";
import { SKIP_LEAVE_GUARD } from "../ui/LeaveGuard";
import { NameDialog } from "../ui/NameDialog";
import type { GroupWriter } from "./useGroupWriter";

const CreateGroup = graphql(`mutation CreateGroup($input: CreateGroupInput!) { createGroup(input: $input) { id } }`);
const UpdateGroup = graphql(`mutation UpdateGroup($id: ID!, $input: UpdateGroupInput!, $version: Int) {
  updateGroup(id: $id, input: $input, expectedVersion: $version) { version }
}`);
const CopyGroup = graphql(`mutation CopyGroup($id: ID!, $name: String!) { copyGroup(id: $id, name: $name) { id } }`);
const DeleteGroup = graphql(`mutation DeleteGroup($id: ID!) { deleteGroup(id: $id) }`);

interface Props {
  group: { id: string; name: string; description: string | null };
}

function useGroupFields(group?: Props["group"]) {
  const { values, textProps } = useFormFields({ name: group?.name ?? "", description: group?.description ?? "" });
  return {
    input: { name: values.name, description: values.description || null },
    fields: (
      <>
        <ApiField name="name">
          <TextInput label="Name" required data-autofocus {...textProps("name")} />
        </ApiField>
        <ApiField name="description">
          <Textarea label="Description" rows={3} {...textProps("description")} />
        </ApiField>
      </>
    ),
  };
}

export function NewGroupDialog() {
  const navigate = useNavigate();
  const { input, fields } = useGroupFields();
  return (
    <FormDialog
      title="New group"
      submitLabel="Create"
      submit={() => request(CreateGroup, { input })}
      onSuccess={({ createGroup }) => navigate(`/groups/${createGroup?.id}`)}
    >
      {fields}
    </FormDialog>
  );
}

export function EditGroupDialog({ group, writeGroup }: Props & { writeGroup: GroupWriter }) {
  const { input, fields } = useGroupFields(group);
  const changed = {
    name: input.name === group.name ? undefined : input.name,
    description: input.description === group.description ? undefined : input.description,
  };
  const save = async (version: number) =>
    (await request(UpdateGroup, { id: group.id, input: changed, version })).updateGroup;
  return (
    <FormDialog title="Edit group" submitLabel="Save" successMessage="Group saved" submit={() => writeGroup(save)}>
      {fields}
    </FormDialog>
  );
}

export function CopyGroupDialog({ group }: Props) {
  const navigate = useNavigate();
  return (
    <NameDialog
      title={`Copy “${group.name}”`}
      submitLabel="Copy"
      description="The copy starts with this group’s saved permissions, and no members."
      initial={`${group.name} (copy)`}
      submit={(name) => request(CopyGroup, { id: group.id, name })}
      onSuccess={({ copyGroup }) => navigate(`/groups/${copyGroup?.id}`)}
    />
  );
}

export function DeleteGroupDialog({ group }: Props) {
  const navigate = useNavigate();
  async function remove() {
    await request(DeleteGroup, { id: group.id });
    if (location.pathname !== "/groups") await navigate("/groups", SKIP_LEAVE_GUARD);
  }
  return (
    <FormDialog
      wide
      title={`Delete “${group.name}”?`}
      submitLabel="Delete"
      destructive
      successMessage="Group deleted"
      submit={remove}
    >
      <Text>Its permissions are deleted with it, for good. Its members keep their accounts.</Text>
      <ImpactPreview change={{ deleteGroup: group.id }} />
    </FormDialog>
  );
}
