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
import { Loaded, Problem } from "../ui/states";
import { DryRun, ImportOutcome } from "./DryRun";

const ImportPeople = graphql(
  `mutation ImportPeople($uploadId: ID!, $dryRun: Boolean!, $createMissing: Boolean!) {
    importPeople(file: { uploadId: $uploadId }, dryRun: $dryRun, createMissing: $createMissing) { ...ImportOutcome }
  }`,
  [ImportOutcome],
);

export function ImportPage() {
  const [createMissing, setCreateMissing] = useState(false);
  const sending = useAction(async (file: File) => ({ name: file.name, id: await upload(file) }), { showsError: true });
  const forgetChoice = useRef<() => void>(null);
  function choose(file: File | null) {
    if (file) sending.mutate(file);
    // So that the same file can be chosen again once it is mended.
    forgetChoice.current?.();
  }
  return (
    <Page
      title="Import users"
      about="You see what would change before anything does. People are matched by email address."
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
          <FileButton onChange={choose} resetRef={forgetChoice} accept=".csv,.tsv,.txt,.xlsx">
            {(props) => (
              <Button
                {...props}
                variant={sending.data ? "default" : "filled"}
                leftSection={<UploadIcon />}
                loading={sending.isPending}
              >
                Choose a file
              </Button>
            )}
          </FileButton>
          <Text c="dimmed">{sending.data?.name}</Text>
        </Group>
        <Problem error={sending.error} />
      </Panel>
      {sending.data && <Import key={sending.data.id} uploadId={sending.data.id} createMissing={createMissing} />}
    </Page>
  );
}

function Import(file: { uploadId: string; createMissing: boolean }) {
  const navigate = useNavigate();
  const dryRun = useQuery({
    queryKey: ["dry run", file],
    queryFn: () => request(ImportPeople, { ...file, dryRun: true }),
    staleTime: "static",
  });
  const apply = useAction(() => request(ImportPeople, { ...file, dryRun: false }), {
    done: "Users imported",
    showsError: true,
    onDone: () => navigate("/users"),
  });
  return (
    <Loaded query={dryRun}>
      {({ importPeople: outcome }) =>
        outcome && (
          <>
            <Problem error={apply.error} />
            <DryRun outcome={outcome} applying={apply.isPending} onApply={() => apply.mutate()} />
          </>
        )
      }
    </Loaded>
  );
}
