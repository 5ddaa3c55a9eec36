import { Text, TextInput } from "@mantine/core";
import { useState } from "react";
import { ApiField } from "./ApiField";
import { FormDialog } from "./dialogs";

interface Props<Result> {
  title: string;
  submitLabel: string;
  description?: string;
  initial?: string;
  submit(name: string): Promise<Result>;
  successMessage?: string;
  onSuccess?(result: Result): void;
}

/** Asks for one name, to add, rename or copy something. */
export function NameDialog<Result>({ description, initial = "", submit, ...dialog }: Props<Result>) {
  const [name, setName] = useState(initial);
  return (
    <FormDialog {...dialog} submit={() => submit(name)}>
      {description && <Text>{description}</Text>}
      <ApiField name="name">
        <TextInput label="Name" required data-autofocus value={name} onChange={({ target }) => setName(target.value)} />
      </ApiField>
    </FormDialog>
  );
}
