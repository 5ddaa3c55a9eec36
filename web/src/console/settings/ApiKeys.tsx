import { Button, Code, Stack, Text } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { graphql } from "../../api/graphql";
import { request, usePages } from "../data/queries";
import { Dialog, FormDialog, useDialog } from "../ui/dialogs";
import { NameDialog } from "../ui/NameDialog";
import { Section } from "../ui/Page";
import { RowButton } from "../ui/RowButton";
import { SecretField } from "../ui/SecretField";
import { PagedTable } from "../ui/tables";
import { useTimeFormat } from "../ui/useTimeFormat";

const KeyList = graphql(`query KeyList($userId: ID!, $after: String) {
  apiKeys(userId: $userId, after: $after) {
    nodes { id name hint createdBy { name } createdWith lastUsedAt expiresAt }
    totalCount pageInfo { hasNextPage endCursor }
  }
}`);
const CreateKey = graphql(
  `mutation CreateKey($userId: ID!, $name: String!) { createApiKey(userId: $userId, name: $name) { secret } }`,
);
const RevokeKey = graphql(`mutation RevokeKey($id: ID!) { revokeApiKey(id: $id) }`);

const CREATED_WITH_LABELS = {
  SESSION: "with a password",
  COMMAND_LINE_TOKEN: "with a command-line token",
  PROVIDER_TOKEN: "with single sign-on",
};

export function ApiKeys({ userId }: { userId: string }) {
  const formatTime = useTimeFormat();
  const showDialog = useDialog();
  const pages = usePages(KeyList, { userId }, (data) => data.apiKeys);
  const createDialog = (
    <NameDialog
      title="New API key"
      submitLabel="Create"
      submit={(name) => request(CreateKey, { userId, name })}
      onSuccess={({ createApiKey }) => showDialog(<SecretDialog secret={createApiKey?.secret ?? ""} />)}
    />
  );
  const revokeDialog = ({ id, name }: { id: string; name: string }) => (
    <FormDialog
      title={`Revoke “${name}”?`}
      submitLabel="Revoke"
      destructive
      successMessage="Key revoked"
      submit={() => request(RevokeKey, { id })}
    >
      <Text>Whatever uses this key stops working at once.</Text>
    </FormDialog>
  );
  return (
    <Section
      title="API keys"
      description="A key lets a program act with this account’s permissions."
      actions={
        <Button variant="default" leftSection={<PlusIcon />} onClick={() => showDialog(createDialog)}>
          New key
        </Button>
      }
    >
      <PagedTable
        label="API keys"
        pages={pages}
        empty="No keys."
        columns={[
          { title: "Name", cell: (key) => key.name },
          { title: "Key", cell: (key) => <Code>…{key.hint}</Code> },
          {
            title: "Made by",
            cell: ({ createdBy, createdWith }) => (
              <Text miw={130}>
                {createdWith ? `${createdBy.name}, ${CREATED_WITH_LABELS[createdWith]}` : createdBy.name}
              </Text>
            ),
          },
          { title: "Last used", cell: ({ lastUsedAt }) => (lastUsedAt ? formatTime(lastUsedAt) : "Never") },
          { title: "Expires", cell: ({ expiresAt }) => (expiresAt ? formatTime(expiresAt) : "Never") },
          {
            title: "Revoke",
            hideTitle: true,
            alignRight: true,
            cell: (key) => (
              <RowButton label="Revoke" rowName={key.name} onClick={() => showDialog(revokeDialog(key))} />
            ),
          },
        ]}
      />
    </Section>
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
