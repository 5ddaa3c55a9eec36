import { NativeSelect, SimpleGrid, TextInput } from "@mantine/core";
import { useRef, useState } from "react";
import { useNavigate } from "react-router";
import { graphql } from "../../api/graphql";
import { hasCode } from "../../api/send";
import { request, useApiQuery } from "../data/queries";
import { fieldError, useAction } from "../data/useAction";
import { useFormFields } from "../data/useFormFields";
import { useIdParam } from "../data/useUrlParams";
import { ids, MultiPicker, Picker } from "../pickers/Picker";
import { items } from "../pickers/sources";
import { useViewer } from "../shell/viewer";
import { EditorButtons } from "../ui/EditorButtons";
import { Form } from "../ui/Form";
import { LeaveGuard, SKIP_LEAVE_GUARD } from "../ui/LeaveGuard";
import { Page, Panel } from "../ui/Page";
import { EmptyState, ErrorAlert, NotFound, QueryResult } from "../ui/states";
import { Columns } from "./Columns";
import { Conditions } from "./Conditions";
import { type Definition, ReportSource, SavedReport, sourceOptions, toDefinition, toInput } from "./definition";
import { Preview, usePreview } from "./Preview";
import { PERIOD_GROUPS, periodOptionLabel } from "./periods";

const ReportToEdit = graphql(`query ReportToEdit($id: ID!) { report(id: $id) { ...SavedReport } }`, [SavedReport]);
const Sources = graphql(
  `query Sources($templateIds: [ID!]!) { reportSources(templateIds: $templateIds) { ...ReportSource } }`,
  [ReportSource],
);
const CreateReport = graphql(`mutation CreateReport($input: ReportInput!) { createReport(input: $input) { id } }`);
const UpdateReport = graphql(`mutation UpdateReport($id: ID!, $input: UpdateReportInput!, $revision: Int) {
  updateReport(id: $id, input: $input, expectedRevision: $revision) { id }
}`);

export function NewReportPage() {
  const create = async (definition: Definition) =>
    (await request(CreateReport, { input: { ...toInput(definition), folderId: definition.folder?.id } })).createReport;
  return <Editor save={create} />;
}

export function EditReportPage() {
  const query = useApiQuery(ReportToEdit, { id: useIdParam() });
  return (
    <QueryResult query={query}>
      {({ report }) => (report ? <EditReport report={report} /> : <NotFound noun="report" />)}
    </QueryResult>
  );
}

function EditReport({ report }: { report: SavedReport }) {
  const revision = useRef(report.revision);
  async function update(definition: Definition) {
    try {
      const input = toInput(definition);
      return (await request(UpdateReport, { id: report.id, input, revision: revision.current })).updateReport;
    } catch (error) {
      const currentReport = hasCode(error, "CONFLICT") && (await request(ReportToEdit, { id: report.id })).report;
      if (!currentReport || currentReport.revision === revision.current) throw error;
      revision.current = currentReport.revision;
      throw new Error(
        "Someone else changed this report while you were editing. Save again to replace their version with yours.",
      );
    }
  }
  return <Editor report={report} save={update} />;
}

function Editor({
  report,
  save,
}: {
  report?: SavedReport;
  save(definition: Definition): Promise<{ id: string } | null>;
}) {
  const navigate = useNavigate();
  const { firstDayOfWeek } = useViewer().tenant;
  const [initial] = useState(() => toDefinition(report));
  const { values, textProps, valueProps } = useFormFields(initial);
  const templateIds = ids(values.templates);
  const sources = useApiQuery(Sources, { templateIds }, { enabled: templateIds.length > 0, keepPrevious: true });
  const action = useAction(save, {
    successMessage: "Report saved",
    inlineError: true,
    onSuccess: (saved) => navigate(`/reports/${saved?.id}`, SKIP_LEAVE_GUARD),
  });
  // An error applies to the values that were submitted, so it is hidden as soon as they are edited.
  const saveError = action.variables === values ? action.error : null;
  const preview = usePreview(values);
  const error = saveError ?? preview.error;
  const dates = sources.data?.reportSources?.filter(({ type }) => type === "DATE" || type === "DATE_TIME");
  const back = report ? { to: `/reports/${report.id}`, label: report.name } : { to: "/reports", label: "Reports" };

  return (
    <Page title={report ? "Edit report" : "New report"} back={back}>
      {values !== initial && <LeaveGuard />}
      <Form action={{ isPending: action.isPending, mutate: () => action.mutate(values) }} gap="lg">
        <Panel>
          <SimpleGrid cols={{ base: 1, sm: 2 }}>
            <TextInput label="Name" required error={fieldError(error, "name")} {...textProps("name")} />
            {!report && (
              <Picker label="Folder" placeholder="All" source={items("REPORTS", "FOLDER")} {...valueProps("folder")} />
            )}
            <MultiPicker
              label="Templates"
              required
              source={items("TEMPLATES", "TEMPLATE")}
              error={fieldError(error, "templateIds")}
              {...valueProps("templates")}
            />
            <NativeSelect
              label="Period"
              data={[
                { value: "", label: "All time" },
                ...Object.entries(PERIOD_GROUPS).map(([group, periods]) => ({
                  group,
                  items: periods.map((value) => ({ value, label: periodOptionLabel(value, firstDayOfWeek) })),
                })),
              ]}
              {...textProps("period")}
            />
            {dates && (
              <NativeSelect
                label="Date that the period goes by"
                data={sourceOptions(dates, values.periodSource)}
                error={fieldError(error, "periodSource")}
                {...textProps("periodSource")}
              />
            )}
          </SimpleGrid>
        </Panel>
        {templateIds.length === 0 ? (
          <EmptyState>Choose the templates whose forms the report reads. Their fields then show here.</EmptyState>
        ) : (
          <QueryResult query={sources}>
            {({ reportSources }) => (
              <>
                <Columns
                  sources={reportSources ?? []}
                  error={error}
                  totals={valueProps("showsTotals")}
                  {...valueProps("columns")}
                />
                <Conditions sources={reportSources ?? []} error={error} {...valueProps("conditions")} />
              </>
            )}
          </QueryResult>
        )}
        <ErrorAlert error={saveError} />
        <EditorButtons
          saveLabel="Save report"
          cancelTo={back.to}
          isSaving={action.isPending}
          disabled={templateIds.length === 0}
        />
      </Form>
      {templateIds.length > 0 && <Preview {...preview} />}
    </Page>
  );
}
