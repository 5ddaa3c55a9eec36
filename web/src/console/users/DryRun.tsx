import { Alert, Button, Text } from "@mantine/core";
import { AlertIcon } from "@primer/octicons-react";
import { useState } from "react";
import { graphql, type ResultOf } from "../../api/graphql";
import { count } from "../ui/format";
import { Facts, Panel, Section } from "../ui/Page";
import { DataTable } from "../ui/tables";

export const ImportOutcome = graphql(`fragment ImportOutcome on PeopleImport {
  created updated unchanged newBusinessUnits newGroups notes changes { line message } problems { line message }
}`);
type Outcome = ResultOf<typeof ImportOutcome>;

export function DryRun({ outcome, applying, onApply }: { outcome: Outcome; applying: boolean; onApply(): void }) {
  const { created, updated, unchanged, problems, changes } = outcome;
  if (problems.length > 0) {
    return (
      <Section title="Dry run">
        <Alert color="red" icon={<AlertIcon />}>
          The file has {count(problems.length, "problem")}, so nothing can be imported. Mend it and choose it again.
        </Alert>
        <Lines label="Problem" lines={problems} />
      </Section>
    );
  }
  return (
    <Section
      title="Dry run"
      about={created + updated > 0 ? "Nothing has changed yet." : "Everyone in the file is already up to date."}
      actions={
        created + updated > 0 && (
          <Button loading={applying} onClick={onApply}>
            Import {count(created + updated, "user")}
          </Button>
        )
      }
    >
      <Panel>
        <Facts
          of={{
            "New users": created.toLocaleString(),
            Changed: updated.toLocaleString(),
            Unchanged: unchanged.toLocaleString(),
            "New business units": outcome.newBusinessUnits.join("\n"),
            "New groups": outcome.newGroups.join(", "),
            Notes: outcome.notes.join("\n"),
          }}
        />
      </Panel>
      {changes.length > 0 && <Lines label="Change" lines={changes} />}
    </Section>
  );
}

const LINES_AT_A_TIME = 200;

function Lines({ label, lines }: { label: string; lines: Outcome["changes"] }) {
  const [shown, setShown] = useState(LINES_AT_A_TIME);
  return (
    <>
      <DataTable
        label={`${label}s`}
        rows={lines.slice(0, shown)}
        columns={[
          { title: "Line", width: 80, cell: ({ line }) => <Text c="dimmed">{line}</Text> },
          { title: label, cell: ({ message }) => message },
        ]}
      />
      {shown < lines.length && (
        <Button variant="default" size="xs" w="fit-content" onClick={() => setShown(shown + LINES_AT_A_TIME)}>
          Show more
        </Button>
      )}
    </>
  );
}
