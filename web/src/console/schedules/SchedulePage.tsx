import { Alert, Button, SimpleGrid, Text } from "@mantine/core";
import { AlertIcon, PlayIcon } from "@primer/octicons-react";
import { Link, useNavigate } from "react-router";
import { graphql, type ResultOf } from "../../api/graphql";
import { request, useApiQuery } from "../data/queries";
import { useAction } from "../data/useAction";
import { useIdParam } from "../data/useUrlParams";
import { ids } from "../pickers/Picker";
import { FORMAT_LABELS } from "../reports/ExportMenu";
import { useViewer } from "../shell/viewer";
import { ActionMenu } from "../ui/ActionMenu";
import { FormDialog, useDialog } from "../ui/dialogs";
import { formatLocalTime, formatZonedTime, joinNames } from "../ui/format";
import { DescriptionList, Page, Panel, TextLink } from "../ui/Page";
import { StatusBadge } from "../ui/StatusBadge";
import { NotFound, QueryResult } from "../ui/states";
import { CSV_STYLE_LABELS } from "./csvStyles";
import { RecipientsPreview } from "./previews";
import { RunHistory } from "./RunHistory";
import { Warnings } from "./Warnings";

export const OneSchedule = graphql(`query OneSchedule($id: ID!) {
  schedule: reportSchedule(id: $id) {
    id report { id name } cron description timeZone format mailWhenEmpty users { id name } groups { id name }
    everyWeeks weeksFrom csvStyle sinceLastRun windowStartLocalTime
    paused pausedReason nextRunLocalTime warnings viewerCanEdit viewerCanRun viewerCanDelete
  }
}`);
type Schedule = NonNullable<ResultOf<typeof OneSchedule>["schedule"]>;

const RunNow = graphql(`mutation RunNow($id: ID!) { runReportSchedule(id: $id) { id } }`);
const SendTest = graphql(`mutation SendTest($id: ID!) { testReportSchedule(id: $id) { id } }`);
const SetPaused = graphql(
  `mutation SetPaused($id: ID!, $paused: Boolean!) { setReportSchedulePaused(id: $id, paused: $paused) { id } }`,
);
const DeleteSchedule = graphql(`mutation DeleteSchedule($id: ID!) { deleteReportSchedule(id: $id) }`);

export function SchedulePage() {
  const query = useApiQuery(OneSchedule, { id: useIdParam() });
  return (
    <QueryResult query={query}>
      {({ schedule }) => (schedule ? <ScheduleView schedule={schedule} /> : <NotFound noun="schedule" />)}
    </QueryResult>
  );
}

function ScheduleView({ schedule }: { schedule: Schedule }) {
  const { id, report, timeZone, users, groups, format, windowStartLocalTime } = schedule;
  const { sendsMail } = useViewer();
  return (
    <Page
      title={report.name}
      badge={schedule.paused && <StatusBadge status="PAUSED" />}
      description={`${schedule.description} (${timeZone})`}
      back={{ to: "/schedules", label: "Schedules" }}
      actions={<Actions schedule={schedule} />}
    >
      {schedule.pausedReason && (
        <Alert color="yellow" icon={<AlertIcon />} title="Paused by the server">
          {schedule.pausedReason}
        </Alert>
      )}
      <Warnings warnings={schedule.warnings} />
      <SimpleGrid cols={{ base: 1, sm: 2 }} spacing="lg">
        <Panel>
          <DescriptionList
            items={{
              Report: <TextLink to={`/reports/${report.id}`}>{report.name}</TextLink>,
              "Next run": schedule.nextRunLocalTime && formatZonedTime(schedule.nextRunLocalTime, timeZone),
              Forms: windowStartLocalTime
                ? `Since last run. The next file starts at ${formatLocalTime(windowStartLocalTime)}.`
                : "The report’s period",
              File: FORMAT_LABELS[format],
              "CSV style": format === "CSV" && CSV_STYLE_LABELS[schedule.csvStyle],
              Groups: joinNames(groups),
              People: joinNames(users),
              Mail: !sendsMail && "None is sent",
              "With no rows": sendsMail && (schedule.mailWhenEmpty ? "Mailed anyway" : "Not mailed"),
            }}
          />
        </Panel>
        <RecipientsPreview reportId={report.id} scheduleId={id} userIds={ids(users)} groupIds={ids(groups)} />
      </SimpleGrid>
      <RunHistory scheduleId={id} timeZone={timeZone} />
    </Page>
  );
}

function Actions({ schedule: { id, paused, ...capabilities } }: { schedule: Schedule }) {
  const showDialog = useDialog();
  const navigate = useNavigate();
  const run = useAction(() => request(RunNow, { id }), { successMessage: "Run queued" });
  const test = useAction(() => request(SendTest, { id }), { successMessage: "Test queued, for you alone" });
  const pause = useAction(() => request(SetPaused, { id, paused: !paused }));
  async function remove() {
    await request(DeleteSchedule, { id });
    await navigate("/schedules");
  }
  const deleteDialog = (
    <FormDialog
      title="Delete this schedule?"
      submitLabel="Delete"
      destructive
      successMessage="Schedule deleted"
      submit={remove}
    >
      <Text>It stops for good, and its run history goes with it. To stop it for a while, pause it.</Text>
    </FormDialog>
  );
  return (
    <>
      {capabilities.viewerCanEdit && (
        <>
          <Button variant="default" loading={pause.isPending} onClick={() => pause.mutate()}>
            {paused ? "Resume" : "Pause"}
          </Button>
          <Button variant="default" component={Link} to={`/schedules/${id}/edit`}>
            Edit
          </Button>
        </>
      )}
      {capabilities.viewerCanRun && (
        <>
          <Button variant="default" loading={test.isPending} onClick={() => test.mutate()}>
            Send me a test
          </Button>
          <Button leftSection={<PlayIcon />} loading={run.isPending} onClick={() => run.mutate()}>
            Run now
          </Button>
        </>
      )}
      <ActionMenu
        targetName="this schedule"
        actions={[
          capabilities.viewerCanDelete && { label: "Delete", destructive: true, run: () => showDialog(deleteDialog) },
        ]}
      />
    </>
  );
}
