import { Text, TextInput } from "@mantine/core";
import { useState } from "react";
import { FormDialog } from "./dialogs";

interface Props<Result> {
  title: string;
  verb: string;
  about?: string;
  initial?: string;
  submit(name: string): Promise<Result>;
  done?: string;
  onDone?(result: Result): void;
}

/** Asks for one name, to add, rename or copy something. */
export function NameDialog<Result>({ about, initial = "", submit, ...dialog }: Props<Result>) {
  const [name, setName] = useState(initial);
  return (
    <FormDialog {...dialog} submit={() => submit(name)}>
      {about && <Text>{about}</Text>}
      <TextInput label="Name" required data-autofocus value={name} onChange={({ target }) => setName(target.value)} />
    </FormDialog>
  );
}
