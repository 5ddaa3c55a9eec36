import { Button } from "@mantine/core";
import { Link, useNavigate } from "react-router";
import { graphql, type ResultOf } from "../../api/graphql";
import { useData } from "../data/queries";
import { useIdInAddress } from "../data/useAddress";
import { ScheduleTable } from "../schedules/SchedulesPage";
import { OPERATIONS } from "../trees/operations";
import { DeleteDialog, MoveDialog } from "../trees/treeDialogs";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog } from "../ui/dialogs";
import { inWords } from "../ui/format";
import { Page } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { Empty, Loaded, NotFound } from "../ui/states";
import { ExportMenu } from "./ExportMenu";
import { Result } from "./Result";

const OneReport = graphql(`query OneReport($id: ID!) {
  report(id: $id) {
    id name period folder { path } viewerCanView viewerCanEdit viewerCanMove viewerCanDelete viewerCanSchedule
  }
}`);
type Report = NonNullable<ResultOf<typeof OneReport>["report"]>;

export function ReportPage() {
  const query = useData(OneReport, { id: useIdInAddress() });
  return (
    <Loaded query={query}>
      {({ report }) => (report ? <ReportView report={report} /> : <NotFound what="report" />)}
    </Loaded>
  );
}

function ReportView({ report }: { report: Report }) {
  const result = report.viewerCanView ? (
    <Result reportId={report.id} />
  ) : (
    <Empty>You can edit and schedule this report. To see its data, one of your groups needs Report View on it.</Empty>
  );
  return (
    <Page
      title={report.name}
      about={[report.folder?.path, inWords(report.period ?? "ALL_TIME")].filter(Boolean).join(" · ")}
      back={{ to: "/reports", label: "Reports" }}
      actions={<Actions report={report} />}
    >
      {report.viewerCanSchedule ? (
        <PageTabs
          base={`/reports/${report.id}`}
          tabs={[
            { path: "result", label: "Result", content: result },
            { path: "schedules", label: "Schedules", content: <ScheduleTable reportId={report.id} /> },
          ]}
        />
      ) : (
        result
      )}
    </Page>
  );
}

function Actions({ report }: { report: Report }) {
  const show = useDialog();
  const navigate = useNavigate();
  const props = { node: report, can: OPERATIONS.REPORT };
  return (
    <>
      {report.viewerCanView && <ExportMenu reportId={report.id} />}
      {report.viewerCanEdit && (
        <Button component={Link} to={`/reports/${report.id}/edit`} variant="default">
          Edit
        </Button>
      )}
      {report.viewerCanSchedule && (
        <Button component={Link} to={`/schedules/new?report=${report.id}`}>
          Schedule
        </Button>
      )}
      <ActionMenu
        of={report.name}
        actions={[
          report.viewerCanEdit && {
            label: "Who can see it?",
            run: () => navigate(`/who-can?action=VIEW_REPORT&item=${report.id}`),
          },
          report.viewerCanMove && { label: "Move", run: () => show(<MoveDialog {...props} />) },
          report.viewerCanDelete && {
            label: "Delete",
            destructive: true,
            run: () => show(<DeleteDialog {...props} onDeleted={() => navigate("/reports")} />),
          },
        ]}
      />
    </>
  );
}
