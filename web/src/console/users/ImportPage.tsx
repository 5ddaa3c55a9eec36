import { Checkbox, Code, Text } from "@mantine/core";
import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { useAction } from "../data/useAction";
import { SpreadsheetChooser } from "../spreadsheets/SpreadsheetChooser";
import { type SpreadsheetInput, useSpreadsheet } from "../spreadsheets/useSpreadsheet";
import { Page, Panel } from "../ui/Page";
import { ErrorAlert, QueryResult } from "../ui/states";
import { DryRun, ImportOutcome } from "./DryRun";

const ImportPeople = graphql(
  `mutation ImportPeople($file: SpreadsheetInput!, $dryRun: Boolean!, $createMissing: Boolean!) {
    importPeople(file: $file, dryRun: $dryRun, createMissing: $createMissing) { ...ImportOutcome }
  }`,
  [ImportOutcome],
);

export function ImportPage() {
  const [createMissing, setCreateMissing] = useState(false);
  const spreadsheet = useSpreadsheet();
  const file = spreadsheet.input;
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
        <SpreadsheetChooser spreadsheet={spreadsheet} />
      </Panel>
      {file && <ImportPreview key={file.uploadId} file={file} createMissing={createMissing} />}
    </Page>
  );
}

function ImportPreview(source: { file: SpreadsheetInput; createMissing: boolean }) {
  const navigate = useNavigate();
  const dryRun = useQuery({
    queryKey: ["dry run", source],
    queryFn: () => request(ImportPeople, { ...source, dryRun: true }),
    staleTime: "static",
  });
  const apply = useAction(() => request(ImportPeople, { ...source, dryRun: false }), {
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
