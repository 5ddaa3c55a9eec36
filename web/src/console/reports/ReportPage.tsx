import { Button } from "@mantine/core";
import { Link, useNavigate } from "react-router";
import { graphql, type ResultOf } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useIdParam } from "../data/useUrlParams";
import { ScheduleTable } from "../schedules/ScheduleTable";
import { OPERATIONS } from "../trees/operations";
import { DeleteDialog, MoveDialog } from "../trees/treeDialogs";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog } from "../ui/dialogs";
import { formatDays, humanize } from "../ui/format";
import { Page } from "../ui/Page";
import { PageTabs } from "../ui/PageTabs";
import { EmptyState, NotFound, QueryResult } from "../ui/states";
import { CopyDialog } from "./CopyDialog";
import { ExportMenu } from "./ExportMenu";
import { Result } from "./Result";

const OneReport = graphql(`query OneReport($id: ID!) {
  report(id: $id) {
    id name period periodLabel periodDays { from to } coverage folder { id name path }
    viewerCanView viewerCanEdit viewerCanMove viewerCanDelete viewerCanSchedule
  }
}`);
type Report = NonNullable<ResultOf<typeof OneReport>["report"]>;

export function ReportPage() {
  const query = useApiQuery(OneReport, { id: useIdParam() }, { mayBeForbidden: ["coverage"] });
  return (
    <QueryResult query={query}>
      {({ report }) => (report ? <ReportView report={report} /> : <NotFound noun="report" />)}
    </QueryResult>
  );
}

function ReportView({ report }: { report: Report }) {
  const result = report.viewerCanView ? (
    <Result report={report} />
  ) : (
    <EmptyState>
      You can edit and schedule this report. To see its data, one of your groups needs Report View on it.
    </EmptyState>
  );
  return (
    <Page
      title={report.name}
      description={[report.folder?.path, describePeriod(report)].filter(Boolean).join(" · ")}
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

function describePeriod({ period, periodLabel, periodDays }: Report): string {
  if (!period || !periodDays) return "All time";
  return `${humanize(period)} (${periodLabel}: ${formatDays(periodDays.from, periodDays.to)})`;
}

function Actions({ report }: { report: Report }) {
  const showDialog = useDialog();
  const navigate = useNavigate();
  const props = { node: report, operations: OPERATIONS.REPORT };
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
        targetName={report.name}
        actions={[
          report.viewerCanEdit && {
            label: "Who can see it?",
            run: () => navigate(`/who-can?action=VIEW_REPORT&item=${report.id}`),
          },
          report.viewerCanEdit && { label: "Copy", run: () => showDialog(<CopyDialog report={report} />) },
          report.viewerCanMove && { label: "Move", run: () => showDialog(<MoveDialog {...props} />) },
          report.viewerCanDelete && {
            label: "Delete",
            destructive: true,
            run: () => showDialog(<DeleteDialog {...props} onDeleted={() => navigate("/reports")} />),
          },
        ]}
      />
    </>
  );
}
