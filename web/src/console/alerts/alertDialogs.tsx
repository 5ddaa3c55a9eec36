import { Text, TextInput } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { useFormFields } from "../data/useFormFields";
import { type Option, Picker } from "../pickers/Picker";
import { grantedTemplates } from "../pickers/sources";
import { ApiField } from "../ui/ApiField";
import { FormDialog } from "../ui/dialogs";
import type { SavedAlert } from "./alert";

const CopyAlert = graphql(`mutation CopyAlert($id: ID!, $name: String!, $templateId: ID) {
  copyAlert(id: $id, name: $name, templateId: $templateId) { id }
}`);
const DeleteAlert = graphql(`mutation DeleteAlert($id: ID!) { deleteAlert(id: $id) }`);

export function CopyAlertDialog({ alert }: { alert: SavedAlert }) {
  const { values, textProps, valueProps } = useFormFields({
    name: `${alert.name} (copy)`,
    template: alert.template as Option | null,
  });
  return (
    <FormDialog
      title={`Copy “${alert.name}”`}
      submitLabel="Copy"
      submit={() => request(CopyAlert, { id: alert.id, name: values.name, templateId: values.template?.id })}
      successMessage="Alert copied"
    >
      <ApiField name="name">
        <TextInput label="Name" required data-autofocus {...textProps("name")} />
      </ApiField>
      <ApiField name="templateId">
        <Picker
          label="Template"
          description="Another template must have the fields that the conditions name."
          required
          source={grantedTemplates("ALERT_CREATE")}
          {...valueProps("template")}
        />
      </ApiField>
    </FormDialog>
  );
}

export function DeleteAlertDialog({ alert }: { alert: SavedAlert }) {
  return (
    <FormDialog
      title={`Delete “${alert.name}”?`}
      submitLabel="Delete"
      destructive
      submit={() => request(DeleteAlert, { id: alert.id })}
      successMessage="Alert deleted"
    >
      <Text>It will notify nobody again. This cannot be undone.</Text>
    </FormDialog>
  );
}
