import { Checkbox, Text, TextInput } from "@mantine/core";
import { useState } from "react";
import { useFormFields } from "../data/useFormFields";
import { type Option, Picker } from "../pickers/Picker";
import { allUsers, resourceParents, units } from "../pickers/sources";
import { MoveDialog } from "../trees/treeDialogs";
import { ApiField } from "../ui/ApiField";
import { FormDialog } from "../ui/dialogs";
import { addResource, changeResource, deleteResource, type StoredResource } from "./storedResources";

interface Props {
  /** This is the type's key. */
  type: string;
  resource: StoredResource;
}

function useFactFields(resource?: StoredResource) {
  const initial = {
    name: !resource || resource.name === resource.id ? "" : resource.name,
    unit: (resource?.businessUnit ?? null) as Option | null,
    owner: (resource?.owner ?? null) as Option | null,
  };
  const { values, textProps, valueProps } = useFormFields(initial);
  return {
    changes: {
      ...(values.name !== initial.name && { name: values.name || null }),
      ...(values.unit?.id !== initial.unit?.id && { businessUnitId: values.unit?.id ?? null }),
      ...(values.owner?.id !== initial.owner?.id && { ownerId: values.owner?.id ?? null }),
    },
    fields: (
      <>
        <ApiField name="name">
          <TextInput label="Name" placeholder="The key" data-autofocus {...textProps("name")} />
        </ApiField>
        <ApiField name="businessUnitId">
          <Picker
            label="Business unit"
            description="With none, Organization is the only scope that reaches it."
            placeholder="None"
            source={units}
            {...valueProps("unit")}
          />
        </ApiField>
        <ApiField name="ownerId">
          <Picker
            label="Owner"
            description="A grant of Own reaches it for this person."
            placeholder="Nobody"
            source={allUsers}
            {...valueProps("owner")}
          />
        </ApiField>
      </>
    ),
  };
}

export function AddResourceDialog({ type, parent, onSuccess }: { type: string; parent: Option; onSuccess?(): void }) {
  const [key, setKey] = useState("");
  const { changes, fields } = useFactFields();
  return (
    <FormDialog
      title={`New resource in “${parent.name}”`}
      submitLabel="Add"
      successMessage="The resource was added"
      submit={() => addResource(type, key, { ...changes, parentKey: parent.id })}
      onSuccess={onSuccess}
    >
      <ApiField name="key">
        <TextInput
          label="Key"
          description="What your application calls it. It never changes."
          required
          data-autofocus
          value={key}
          onChange={({ target }) => setKey(target.value)}
        />
      </ApiField>
      {fields}
    </FormDialog>
  );
}

export function EditResourceDialog({ type, resource }: Props) {
  const { changes, fields } = useFactFields(resource);
  return (
    <FormDialog
      title={`Edit “${resource.name}”`}
      submitLabel="Save"
      successMessage="The resource was saved"
      submit={() => changeResource(type, resource.id, changes)}
    >
      {fields}
    </FormDialog>
  );
}

export function MoveResourceDialog({ type, resource }: Props) {
  return (
    <MoveDialog
      node={resource}
      operations={{
        noun: "resource",
        destinations: resourceParents(type),
        preview: ({ id, toId }) => ({ moveResource: { type, key: id, parentKey: toId } }),
        move: ({ id, toId }) => changeResource(type, id, { parentKey: toId }),
      }}
    />
  );
}

export function DeleteResourceDialog({ type, resource }: Props) {
  const [withContents, setWithContents] = useState(false);
  return (
    <FormDialog
      title={`Delete “${resource.name}”?`}
      submitLabel="Delete"
      destructive
      successMessage="The resource was deleted"
      submit={() => deleteResource(type, resource.id, withContents)}
    >
      <Text>
        Its grants are deleted with it, for good. Nobody can then act on a record that an application still places in
        it.
      </Text>
      <Checkbox
        label="Also delete any resources inside it"
        checked={withContents}
        onChange={({ target }) => setWithContents(target.checked)}
      />
    </FormDialog>
  );
}
