import { Button, Checkbox, Code, FileButton, Group, Text } from "@mantine/core";
import { UploadIcon } from "@primer/octicons-react";
import { useQuery } from "@tanstack/react-query";
import { useRef, useState } from "react";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { upload } from "../data/files";
import { request } from "../data/queries";
import { useAction } from "../data/useAction";
import { Page, Panel } from "../ui/Page";
import { ErrorAlert, QueryResult } from "../ui/states";
import { DryRun, ImportOutcome } from "./DryRun";

const ImportPeople = graphql(
  `mutation ImportPeople($uploadId: ID!, $dryRun: Boolean!, $createMissing: Boolean!) {
    importPeople(file: { uploadId: $uploadId }, dryRun: $dryRun, createMissing: $createMissing) { ...ImportOutcome }
  }`,
  [ImportOutcome],
);

export function ImportPage() {
  const [createMissing, setCreateMissing] = useState(false);
  const uploadAction = useAction(async (file: File) => ({ name: file.name, id: await upload(file) }), {
    inlineError: true,
  });
  const resetFileInput = useRef<() => void>(null);
  function chooseFile(file: File | null) {
    if (file) uploadAction.mutate(file);
    // Resetting the input lets the user choose the same file again after fixing it.
    resetFileInput.current?.();
  }
  return (
    <Page
      title="Import users"
      description="You see what would change before anything does. People are matched by email address."
      back={{ to: "/users", label: "Users" }}
    >
      <Panel>
        <Text>
          Use a CSV or Excel file with the columns <b>Name</b>, <b>Email</b> and <b>Business unit</b> (such as{" "}
          <Code>East &gt; Boston</Code>). It may also have <b>Groups</b> (<Code>Foremen; Safety</Code>),{" "}
          <b>Supervisor</b> (an email address) and <b>Active</b>.
        </Text>
        <Checkbox
          label="Create the business units and groups that do not exist yet"
          checked={createMissing}
          onChange={({ target }) => setCreateMissing(target.checked)}
        />
        <Group>
          <FileButton onChange={chooseFile} resetRef={resetFileInput} accept=".csv,.tsv,.txt,.xlsx">
            {(props) => (
              <Button
                {...props}
                variant={uploadAction.data ? "default" : "filled"}
                leftSection={<UploadIcon />}
                loading={uploadAction.isPending}
              >
                Choose a file
              </Button>
            )}
          </FileButton>
          <Text c="dimmed">{uploadAction.data?.name}</Text>
        </Group>
        <ErrorAlert error={uploadAction.error} />
      </Panel>
      {uploadAction.data && (
        <ImportPreview key={uploadAction.data.id} uploadId={uploadAction.data.id} createMissing={createMissing} />
      )}
    </Page>
  );
}

function ImportPreview(file: { uploadId: string; createMissing: boolean }) {
  const navigate = useNavigate();
  const dryRun = useQuery({
    queryKey: ["dry run", file],
    queryFn: () => request(ImportPeople, { ...file, dryRun: true }),
    staleTime: "static",
  });
  const apply = useAction(() => request(ImportPeople, { ...file, dryRun: false }), {
    successMessage: "Users imported",
    inlineError: true,
    onSuccess: () => navigate("/users"),
  });
  return (
    <QueryResult query={dryRun}>
      {({ importPeople: outcome }) =>
        outcome && (
          <>
            <ErrorAlert error={apply.error} />
            <DryRun outcome={outcome} applying={apply.isPending} onApply={() => apply.mutate()} />
          </>
        )
      }
    </QueryResult>
  );
}
