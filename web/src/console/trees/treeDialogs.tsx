import { Text } from "@mantine/core";
import { useState } from "react";
import { Impact } from "../access/Impact";
import { type Option, Picker } from "../pickers/Picker";
import { FormDialog } from "../ui/dialogs";
import { NameDialog } from "../ui/NameDialog";
import type { Operations } from "./operations";

interface Props {
  node: Option;
  can: Operations;
}

export function AddDialog({ node: parent, can, onDone }: Props & { onDone?(): void }) {
  return (
    <NameDialog
      title={`New ${can.noun} in “${parent.name}”`}
      verb="Add"
      done={`The ${can.noun} was added`}
      submit={async (name) => can.create?.({ name, parentId: parent.id })}
      onDone={onDone}
    />
  );
}

export function RenameDialog({ node, can }: Props) {
  return (
    <NameDialog
      title={`Rename “${node.name}”`}
      verb="Rename"
      done={`The ${can.noun} was renamed`}
      initial={node.name}
      submit={(name) => can.rename({ id: node.id, name })}
    />
  );
}

export function MoveDialog({ node, can }: Props) {
  const [destination, setDestination] = useState<Option | null>(null);
  const move = { id: node.id, toId: destination?.id ?? "" };
  return (
    <FormDialog
      wide
      title={`Move “${node.name}”`}
      verb="Move"
      done={`The ${can.noun} was moved`}
      disabled={!destination}
      submit={() => can.move(move)}
    >
      <Picker
        label="Move to"
        required
        data-autofocus
        source={can.destinations}
        value={destination}
        onChange={setDestination}
      />
      {destination && <Impact change={can.preview(move)} />}
    </FormDialog>
  );
}

export function DeleteDialog({ node, can, onDeleted }: Props & { onDeleted?(): unknown }) {
  const [destination, setDestination] = useState<Option | null>(null);
  async function remove() {
    await can.remove({ id: node.id, toId: destination?.id });
    await onDeleted?.();
  }
  return (
    <FormDialog
      title={`Delete “${node.name}”?`}
      verb="Delete"
      destructive
      done={`The ${can.noun} was deleted`}
      submit={remove}
    >
      <Text>{can.deleting}</Text>
      {can.create && (
        <Picker label="Move its contents to" source={can.destinations} value={destination} onChange={setDestination} />
      )}
    </FormDialog>
  );
}
