import { NativeSelect, Stack, Text, TextInput } from "@mantine/core";
import { graphql, type Schema } from "../../api/graphql";
import { request } from "../data/queries";
import { useFormFields } from "../data/useFormFields";
import { useViewer } from "../shell/viewer";
import { ApiField } from "../ui/ApiField";
import { Dialog, FormDialog, useDialog } from "../ui/dialogs";
import { SecretField } from "../ui/SecretField";

const CreateKey = graphql(`mutation CreateKey($userId: ID!, $name: String!, $only: [ApiKeyPurpose!]) {
  createApiKey(userId: $userId, name: $name, only: $only) { secret }
}`);

type Purpose = Schema<"ApiKeyPurpose">;

const PURPOSE_LABELS: Record<Purpose, string> = {
  CHECK: "Checking permissions",
  SCIM: "Provisioning with SCIM",
  RESOURCES: "Storing resources",
};
const PURPOSE_DETAILS: Record<Purpose, string> = {
  CHECK: "It asks who may do what, about any user, over GraphQL and AuthZEN.",
  SCIM: "It adds and changes users and groups, for a directory.",
  RESOURCES: "It defines resource types, and stores and deletes resources.",
};
const OFFERED_PURPOSES: Purpose[] = ["CHECK", "RESOURCES", "SCIM"];
const UNLIMITED = "Whatever its user may do";

export function describePurposes(only: Purpose[] | null): string {
  return only?.map((purpose) => PURPOSE_LABELS[purpose]).join(", ") ?? UNLIMITED;
}

export function NewKeyDialog({ userId }: { userId: string }) {
  const showDialog = useDialog();
  const canLimit = useViewer().hasPrivilege("TENANT_ADMINISTRATOR");
  const { values, textProps } = useFormFields({ name: "", purpose: "" });
  const purpose = OFFERED_PURPOSES.find((offered) => offered === values.purpose);
  return (
    <FormDialog
      title="New API key"
      submitLabel="Create"
      submit={() => request(CreateKey, { userId, name: values.name, only: purpose && [purpose] })}
      onSuccess={({ createApiKey }) => showDialog(<SecretDialog secret={createApiKey?.secret ?? ""} />)}
    >
      <ApiField name="name">
        <TextInput label="Name" required data-autofocus {...textProps("name")} />
      </ApiField>
      {canLimit && (
        <ApiField name="only">
          <NativeSelect
            label="Allowed for"
            description="A key for one purpose can do nothing else. Its user must be a Tenant Administrator."
            data={[
              { value: "", label: UNLIMITED },
              ...OFFERED_PURPOSES.map((value) => ({ value, label: PURPOSE_LABELS[value] })),
            ]}
            {...textProps("purpose")}
          />
        </ApiField>
      )}
      {purpose && <Text>{PURPOSE_DETAILS[purpose]}</Text>}
    </FormDialog>
  );
}

function SecretDialog({ secret }: { secret: string }) {
  return (
    <Dialog title="Copy the key now">
      <Stack>
        <Text>It is shown only this once. Send it as a bearer token.</Text>
        <SecretField label="Key" value={secret} />
      </Stack>
    </Dialog>
  );
}
