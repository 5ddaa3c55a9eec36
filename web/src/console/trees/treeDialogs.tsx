import { Text, TextInput } from "@mantine/core";
import { useState } from "react";
import { graphql } from "../../api/graphql";
import { ImpactPreview } from "../access/ImpactPreview";
import { request } from "../data/queries";
import { type Option, Picker } from "../pickers/Picker";
import { ApiField } from "../ui/ApiField";
import { FormDialog } from "../ui/dialogs";
import { NameDialog } from "../ui/NameDialog";
import type { Operations } from "./operations";

const SetExternalId = graphql(`mutation SetExternalId($id: ID!, $externalId: String) {
  setBusinessUnitExternalId(id: $id, externalId: $externalId) { id }
}`);

interface Props {
  node: Option;
  operations: Operations;
}

export function AddDialog({ node: parent, operations, onSuccess }: Props & { onSuccess?(): void }) {
  return (
    <NameDialog
      title={`New ${operations.noun} in “${parent.name}”`}
      submitLabel="Add"
      successMessage={`The ${operations.noun} was added`}
      submit={async (name) => operations.create?.({ name, parentId: parent.id })}
      onSuccess={onSuccess}
    />
  );
}

export function RenameDialog({ node, operations }: Props) {
  return (
    <NameDialog
      title={`Rename “${node.name}”`}
      submitLabel="Rename"
      successMessage={`The ${operations.noun} was renamed`}
      initial={node.name}
      submit={(name) => operations.rename({ id: node.id, name })}
    />
  );
}

export function ExternalIdDialog({ unit }: { unit: Option & { externalId?: string | null } }) {
  const [externalId, setExternalId] = useState(unit.externalId ?? "");
  return (
    <FormDialog
      title={`External ID of “${unit.name}”`}
      submitLabel="Save"
      successMessage="The external ID was saved"
      submit={() => request(SetExternalId, { id: unit.id, externalId: externalId || null })}
    >
      <ApiField name="externalId">
        <TextInput
          label="External ID"
          description="The unit’s ID in another system, such as a cost center. Leave it empty for none."
          data-autofocus
          value={externalId}
          onChange={({ target }) => setExternalId(target.value)}
        />
      </ApiField>
    </FormDialog>
  );
}

type MoveOperations = Pick<Operations, "noun" | "destinations" | "preview" | "move">;

export function MoveDialog({ node, operations }: { node: Option; operations: MoveOperations }) {
  const [destination, setDestination] = useState<Option | null>(null);
  const move = { id: node.id, toId: destination?.id ?? "" };
  return (
    <FormDialog
      wide
      title={`Move “${node.name}”`}
      submitLabel="Move"
      successMessage={`The ${operations.noun} was moved`}
      disabled={!destination}
      submit={() => operations.move(move)}
    >
      <Picker
        label="Move to"
        required
        data-autofocus
        source={operations.destinations}
        value={destination}
        onChange={setDestination}
      />
      {destination && <ImpactPreview change={operations.preview(move)} />}
    </FormDialog>
  );
}

export function DeleteDialog({ node, operations, onDeleted }: Props & { onDeleted?(): unknown }) {
  const [destination, setDestination] = useState<Option | null>(null);
  async function remove() {
    await operations.remove({ id: node.id, toId: destination?.id });
    await onDeleted?.();
  }
  return (
    <FormDialog
      title={`Delete “${node.name}”?`}
      submitLabel="Delete"
      destructive
      successMessage={`The ${operations.noun} was deleted`}
      submit={remove}
    >
      <Text>{operations.deleteWarning}</Text>
      {operations.create && (
        <ApiField name="moveContentsTo">
          <Picker
            label="Move its contents to"
            source={operations.destinations}
            value={destination}
            onChange={setDestination}
          />
        </ApiField>
      )}
    </FormDialog>
  );
}
