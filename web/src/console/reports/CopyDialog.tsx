import { Text, TextInput } from "@mantine/core";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { useFormFields } from "../data/useFormFields";
import { type Option, Picker } from "../pickers/Picker";
import { items } from "../pickers/sources";
import { ApiField } from "../ui/ApiField";
import { FormDialog } from "../ui/dialogs";

const CopyReport = graphql(`mutation CopyReport($id: ID!, $name: String!, $folderId: ID) {
  copyReport(id: $id, name: $name, folderId: $folderId) { id }
}`);

export function CopyDialog({ report }: { report: { id: string; name: string; folder: Option | null } }) {
  const navigate = useNavigate();
  const { values, textProps, valueProps } = useFormFields({ name: `${report.name} (copy)`, folder: report.folder });
  return (
    <FormDialog
      title={`Copy “${report.name}”`}
      submitLabel="Copy"
      successMessage="The report was copied"
      submit={() => request(CopyReport, { id: report.id, name: values.name, folderId: values.folder?.id })}
      onSuccess={({ copyReport }) => navigate(`/reports/${copyReport?.id}/edit`)}
    >
      <Text>Schedules and grants are not copied. Whoever has Report View on the folder can see the copy.</Text>
      <ApiField name="name">
        <TextInput label="Name" required data-autofocus {...textProps("name")} />
      </ApiField>
      <ApiField name="folderId">
        <Picker label="Folder" placeholder="All" source={items("REPORTS", "FOLDER")} {...valueProps("folder")} />
      </ApiField>
    </FormDialog>
  );
}
