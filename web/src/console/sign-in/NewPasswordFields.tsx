import { TextInput } from "@mantine/core";
import { useState } from "react";
import { ApiField } from "../ui/ApiField";

/** Asks for a new password twice. The browser does not submit the form until the two match. */
export function NewPasswordFields({ value, onChange }: { value: string; onChange(password: string): void }) {
  const [repeated, setRepeated] = useState("");
  const sharedProps = { type: "password", autoComplete: "new-password", required: true, withAsterisk: false };
  return (
    <>
      <ApiField name="new">
        <TextInput
          label="New password"
          {...sharedProps}
          value={value}
          onChange={({ target }) => onChange(target.value)}
        />
      </ApiField>
      <TextInput
        label="Repeat it"
        {...sharedProps}
        ref={(input) => input?.setCustomValidity(repeated === value ? "" : "The two passwords differ.")}
        value={repeated}
        onChange={({ target }) => setRepeated(target.value)}
      />
    </>
  );
}
