import { Checkbox, Grid, NativeSelect, Radio, Stack } from "@mantine/core";
import { useState } from "react";
import { useNavigate } from "react-router";
import { graphql, type ResultOf } from "../../api/graphql";
import { request, useApiQuery } from "../data/queries";
import { useAction } from "../data/useAction";
import { useFormFields } from "../data/useFormFields";
import { useIdParam, useUrlParams } from "../data/useUrlParams";
import { ids, MultiPicker, type Option, Picker } from "../pickers/Picker";
import { activeUsers, groups, items } from "../pickers/sources";
import { TimeZonePicker } from "../pickers/TimeZonePicker";
import { FORMAT_LABELS } from "../reports/ExportMenu";
import { useViewer } from "../shell/viewer";
import { EditorButtons } from "../ui/EditorButtons";
import { Form } from "../ui/Form";
import { selectOptions } from "../ui/format";
import { LeaveGuard, SKIP_LEAVE_GUARD } from "../ui/LeaveGuard";
import { Page, Panel } from "../ui/Page";
import { ErrorAlert, NotFound, QueryResult } from "../ui/states";
import { toLocalTime } from "../ui/timeZones";
import { CSV_STYLE_LABELS } from "./csvStyles";
import { NextRuns, RecipientsPreview } from "./previews";
import { OneSchedule } from "./SchedulePage";
import { TimingFields } from "./TimingFields";
import { cronToTiming, DEFAULT_TIMING, timingToCron, timingToWeeks } from "./timing";
import { WarningsPreview } from "./Warnings";

const ReportName = graphql(`query ReportName($id: ID!) { report(id: $id) { id name } }`);
const CreateSchedule = graphql(
  `mutation CreateSchedule($input: ReportScheduleInput!) { saved: createReportSchedule(input: $input) { id } }`,
);
const UpdateSchedule = graphql(`mutation UpdateSchedule($id: ID!, $input: UpdateReportScheduleInput!) {
  saved: updateReportSchedule(id: $id, input: $input) { id }
}`);

export function NewSchedulePage() {
  const query = useApiQuery(ReportName, { id: useUrlParams().get("report") });
  return <QueryResult query={query}>{({ report }) => <Editor report={report} />}</QueryResult>;
}

export function EditSchedulePage() {
  const query = useApiQuery(OneSchedule, { id: useIdParam() });
  return (
    <QueryResult query={query}>
      {({ schedule }) =>
        schedule ? <Editor report={schedule.report} schedule={schedule} /> : <NotFound noun="schedule" />
      }
    </QueryResult>
  );
}

function Editor({
  report,
  schedule,
}: {
  report: Option | null;
  schedule?: NonNullable<ResultOf<typeof OneSchedule>["schedule"]>;
}) {
  const navigate = useNavigate();
  const { tenant, sendsMail } = useViewer();
  const [initial] = useState(() => ({
    report,
    timing: {
      ...(schedule ? cronToTiming(schedule.cron, schedule) : DEFAULT_TIMING),
      weeksFrom: schedule?.weeksFrom ?? toLocalTime(new Date().toISOString(), tenant.timeZone).slice(0, 10),
    },
    sinceLastRun: schedule?.sinceLastRun ?? false,
    csvStyle: schedule?.csvStyle ?? "COMMA",
    timeZone: schedule?.timeZone ?? tenant.timeZone,
    format: schedule?.format ?? "CSV",
    users: schedule?.users ?? [],
    groups: schedule?.groups ?? [],
    mailWhenEmpty: schedule?.mailWhenEmpty ?? true,
  }));
  const { values, set, textProps, valueProps } = useFormFields(initial);
  const { timeZone, format, csvStyle, sinceLastRun, mailWhenEmpty } = values;
  const reportId = values.report?.id ?? "";
  const recipients = { userIds: ids(values.users), groupIds: ids(values.groups) };
  const weeks = timingToWeeks(values.timing);
  const timing = { cron: timingToCron(values.timing), timeZone, ...weeks };
  const input = { ...timing, format, csvStyle, sinceLastRun, mailWhenEmpty, ...recipients };
  const action = useAction(
    () =>
      schedule
        ? request(UpdateSchedule, { id: schedule.id, input })
        : request(CreateSchedule, { input: { ...input, reportId } }),
    {
      successMessage: "Schedule saved",
      inlineError: true,
      onSuccess: ({ saved }) => navigate(`/schedules/${saved?.id}`, SKIP_LEAVE_GUARD),
    },
  );
  const back = schedule
    ? { to: `/schedules/${schedule.id}`, label: schedule.report.name }
    : { to: "/schedules", label: "Schedules" };

  return (
    <Page
      title={schedule ? "Edit schedule" : "New schedule"}
      description="At each run, every recipient who holds Report View gets a file of their own rows."
      back={back}
    >
      {values !== initial && <LeaveGuard />}
      <Form action={action} gap="lg">
        <Grid gap="lg">
          <Grid.Col span={{ base: 12, md: 7 }}>
            <Panel>
              {!schedule && (
                <Picker label="Report" required source={items("REPORTS", "REPORT")} {...valueProps("report")} />
              )}
              <TimingFields {...valueProps("timing")} />
              <TimeZonePicker {...valueProps("timeZone")} />
              <Radio.Group
                label="Forms in each file"
                value={sinceLastRun ? "sinceLastRun" : "period"}
                onChange={(value) => set({ sinceLastRun: value === "sinceLastRun" })}
              >
                <Stack gap="xs" mt={6}>
                  <Radio
                    value="sinceLastRun"
                    label="Since last run"
                    description="Each submission is in exactly one run, whatever the report’s period."
                  />
                  <Radio
                    value="period"
                    label="The report’s period"
                    description="What the report would show at the time of the run."
                  />
                </Stack>
              </Radio.Group>
              <div className="field-row">
                <NativeSelect label="File" data={selectOptions(FORMAT_LABELS)} {...textProps("format")} />
                {format === "CSV" && (
                  <NativeSelect label="CSV style" data={selectOptions(CSV_STYLE_LABELS)} {...textProps("csvStyle")} />
                )}
              </div>
              <MultiPicker label="Send to groups" source={groups} {...valueProps("groups")} />
              <MultiPicker label="Send to people" source={activeUsers} {...valueProps("users")} />
              <Checkbox
                label="Send mail even when a recipient has no rows"
                description={!sendsMail && "This counts only once a mail server is set up."}
                checked={mailWhenEmpty}
                onChange={({ target }) => set({ mailWhenEmpty: target.checked })}
              />
            </Panel>
          </Grid.Col>
          <Grid.Col span={{ base: 12, md: 5 }}>
            <Stack gap="lg">
              <WarningsPreview input={{ ...input, reportId }} onSinceLastRun={() => set({ sinceLastRun: true })} />
              <NextRuns cron={input.cron} timeZone={timeZone} weeks={weeks} />
              {reportId && values.users.length + values.groups.length > 0 && (
                <RecipientsPreview reportId={reportId} scheduleId={schedule?.id} {...recipients} />
              )}
            </Stack>
          </Grid.Col>
        </Grid>
        <ErrorAlert error={action.error} />
        <EditorButtons
          saveLabel="Save schedule"
          cancelTo={back.to}
          isSaving={action.isPending}
          disabled={!input.cron || !weeks}
        />
      </Form>
    </Page>
  );
}
