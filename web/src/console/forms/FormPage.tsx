import { Group, Text } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useIdParam } from "../data/useUrlParams";
import { type FieldType, formatValue } from "../reports/values";
import { useViewer } from "../shell/viewer";
import { DownloadButton } from "../ui/DownloadButton";
import { formatTime, humanize } from "../ui/format";
import { DescriptionList, Page, Panel, Section } from "../ui/Page";
import { StatusBadge } from "../ui/StatusBadge";
import { NotFound, QueryResult } from "../ui/states";
import { DataTable } from "../ui/tables";

const OneForm = graphql(`query OneForm($id: ID!) {
  form(id: $id) {
    template { name } status revision author { name } businessUnit { path } submittedAt currentApprover { name }
    fields { key label type } answers
    history { at action revision actor { name } approver { name } comment voided }
  }
}`);

/** A notification about a form opens this read-only page. Other API clients fill out and approve forms. */
export function FormPage() {
  const { timeZone } = useViewer().tenant;
  const query = useApiQuery(OneForm, { id: useIdParam() });
  return (
    <QueryResult query={query}>
      {({ form }) => {
        if (!form) return <NotFound noun="form" />;
        const answers = new Map(Object.entries(form.answers as object));
        return (
          <Page
            title={form.template.name}
            badge={<StatusBadge status={form.status} />}
            back={{ to: "/notifications", label: "Notifications" }}
          >
            <Panel>
              <DescriptionList
                items={{
                  Author: form.author.name,
                  "Business unit": form.businessUnit?.path,
                  Submitted: form.submittedAt && `${formatTime(form.submittedAt, timeZone)} (${timeZone})`,
                  Revision: form.revision,
                  "Waiting for": form.currentApprover?.name,
                }}
              />
            </Panel>
            <Section title="Answers">
              <DataTable
                label="Answers"
                rows={form.fields}
                columns={[
                  { title: "Question", width: "35%", cell: (field) => <Text c="dimmed">{field.label}</Text> },
                  {
                    title: "Answer",
                    cell: ({ key, type }) => <Answer value={answers.get(key)} type={type} timeZone={timeZone} />,
                  },
                ]}
              />
            </Section>
            {form.history.length > 0 && (
              <Section title="History">
                <DataTable
                  label="History"
                  rows={form.history}
                  columns={[
                    {
                      title: "When",
                      width: "35%",
                      cell: ({ at }) => (
                        <Text c="dimmed" miw={90}>
                          {formatTime(at, timeZone)}
                        </Text>
                      ),
                    },
                    { title: "Who", cell: ({ actor }) => actor.name },
                    {
                      title: "What",
                      cell: ({ action, approver, voided }) =>
                        `${humanize(action)}${approver ? `: ${approver.name}` : ""}${voided ? " (voided)" : ""}`,
                    },
                    { title: "Revision", cell: ({ revision }) => revision ?? <Text c="dimmed">Not recorded</Text> },
                    { title: "Comment", cell: ({ comment }) => comment && <Text miw={160}>{comment}</Text> },
                  ]}
                />
              </Section>
            )}
          </Page>
        );
      }}
    </QueryResult>
  );
}

function Answer({ value, type, timeZone }: { value: unknown; type: FieldType; timeZone: string }) {
  if (type !== "FILE" || !Array.isArray(value))
    return <Text style={{ whiteSpace: "pre-wrap" }}>{formatValue(value, type, timeZone) || "—"}</Text>;
  return (
    <Group gap="xs">
      {value.map(({ id, name }) => (
        <DownloadButton key={id} size="xs" path={`/files/attachments/${id}`}>
          {name}
        </DownloadButton>
      ))}
    </Group>
  );
}
