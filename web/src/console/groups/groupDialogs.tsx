import { Text, Textarea, TextInput } from "@mantine/core";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { Impact } from "../access/Impact";
import { request } from "../data/queries";
import { useFields } from "../data/useFields";
import { FormDialog } from "../ui/dialogs";
import { NOTHING_TO_LOSE } from "../ui/LeaveGuard";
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

function useDetails(group?: Props["group"]) {
  const { values, text } = useFields({ name: group?.name ?? "", description: group?.description ?? "" });
  return {
    input: { name: values.name, description: values.description || null },
    fields: (
      <>
        <TextInput label="Name" required data-autofocus {...text("name")} />
        <Textarea label="Description" rows={3} {...text("description")} />
      </>
    ),
  };
}

export function NewGroupDialog() {
  const navigate = useNavigate();
  const { input, fields } = useDetails();
  return (
    <FormDialog
      title="New group"
      verb="Create"
      submit={() => request(CreateGroup, { input })}
      onDone={({ createGroup }) => navigate(`/groups/${createGroup?.id}`)}
    >
      {fields}
    </FormDialog>
  );
}

export function EditGroupDialog({ group, write }: Props & { write: GroupWriter }) {
  const { input, fields } = useDetails(group);
  const changed = {
    name: input.name === group.name ? undefined : input.name,
    description: input.description === group.description ? undefined : input.description,
  };
  const save = async (version: number) =>
    (await request(UpdateGroup, { id: group.id, input: changed, version })).updateGroup;
  return (
    <FormDialog title="Edit group" verb="Save" done="Group saved" submit={() => write(save)}>
      {fields}
    </FormDialog>
  );
}

export function CopyGroupDialog({ group }: Props) {
  const navigate = useNavigate();
  return (
    <NameDialog
      title={`Copy “${group.name}”`}
      verb="Copy"
      about="The copy starts with this group’s saved permissions, and no members."
      initial={`${group.name} (copy)`}
      submit={(name) => request(CopyGroup, { id: group.id, name })}
      onDone={({ copyGroup }) => navigate(`/groups/${copyGroup?.id}`)}
    />
  );
}

export function DeleteGroupDialog({ group }: Props) {
  const navigate = useNavigate();
  async function remove() {
    await request(DeleteGroup, { id: group.id });
    if (location.pathname !== "/groups") await navigate("/groups", NOTHING_TO_LOSE);
  }
  return (
    <FormDialog wide title={`Delete “${group.name}”?`} verb="Delete" destructive done="Group deleted" submit={remove}>
      <Text>Its permissions are deleted with it, for good. Its members keep their accounts.</Text>
      <Impact change={{ deleteGroup: group.id }} />
    </FormDialog>
  );
}
