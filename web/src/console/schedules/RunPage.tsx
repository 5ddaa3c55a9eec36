import { Button, NativeSelect } from "@mantine/core";
import { useParams } from "react-router";
import { graphql } from "../../api/graphql";
import { request, useApiQuery, usePages } from "../data/queries";
import { useAction } from "../data/useAction";
import { useUrlParams } from "../data/useUrlParams";
import { formatLocalTime, humanize } from "../ui/format";
import { UserLink } from "../ui/links";
import { DescriptionList, Page, Panel, Section } from "../ui/Page";
import { StatusBadge } from "../ui/StatusBadge";
import { NotFound, QueryResult } from "../ui/states";
import { PagedTable } from "../ui/tables";
import { SKIP_REASON_LABELS } from "./previews";
import { formatOutcome, formatReason, formatWindow, isInProgress, RunFields } from "./runs";

const OneRun = graphql(
  `query OneRun($id: ID!, $runId: ID!) {
    schedule: reportSchedule(id: $id) { report { name } }
    run: reportRun(id: $runId) { ...RunFields viewerCanRetry }
  }`,
  [RunFields],
);
const RunDeliveries = graphql(`query RunDeliveries($runId: ID!, $status: DeliveryStatus, $after: String) {
  reportRun(id: $runId) {
    deliveries(status: $status, after: $after) {
      nodes { id recipient { id name } status skipReason failureReason } totalCount pageInfo { hasNextPage endCursor }
    }
  }
}`);
const RetryRun = graphql(`mutation RetryRun($runId: ID!) { retryReportRun(id: $runId) { id } }`);

export function RunPage() {
  const { id = "", runId = "" } = useParams();
  const query = useApiQuery(OneRun, { id, runId }, { pollWhile: ({ run }) => isInProgress(run) });
  const retry = useAction(() => request(RetryRun, { runId }), { successMessage: "Failed deliveries queued again" });
  return (
    <QueryResult query={query}>
      {({ schedule, run }) => {
        if (!schedule || !run) return <NotFound noun="run" />;
        const formatOptionalTime = (local: string | null) => local && formatLocalTime(local);
        const times = run.localTimes;
        return (
          <Page
            title={`${run.test ? "Test" : "Run"} of ${formatOptionalTime(times.scheduledFor)}`}
            description={`Times are in the schedule’s zone, ${times.timeZone}.`}
            badge={<StatusBadge status={run.status} />}
            back={{ to: `/schedules/${id}`, label: schedule.report.name }}
            actions={
              run.viewerCanRetry && (
                <Button loading={retry.isPending} onClick={() => retry.mutate()}>
                  Retry the failed
                </Button>
              )
            }
          >
            <Panel>
              <DescriptionList
                items={{
                  Outcome: formatOutcome(run),
                  Reason: formatReason(run),
                  "Forms submitted": formatWindow(run),
                  "Missed until": formatOptionalTime(times.missedUntil),
                  Started: formatOptionalTime(times.startedAt),
                  Finished: formatOptionalTime(times.finishedAt),
                }}
              />
            </Panel>
            {/* The key reloads the deliveries whenever the run's counts change. */}
            <Deliveries key={formatOutcome(run)} runId={runId} />
          </Page>
        );
      }}
    </QueryResult>
  );
}

const STATUSES = ["DELIVERED", "SKIPPED", "FAILED", "PENDING"] as const;

function Deliveries({ runId }: { runId: string }) {
  const urlParams = useUrlParams();
  const status = STATUSES.find((status) => status === urlParams.get("status"));
  const pages = usePages(RunDeliveries, { runId, status }, (data) => data.reportRun?.deliveries);
  return (
    <Section
      title="Recipients"
      description="Each file is its recipient’s alone: nobody else sees it, or its size."
      actions={
        <NativeSelect
          aria-label="Outcome"
          data={[{ value: "", label: "All outcomes" }, ...STATUSES.map((value) => ({ value, label: humanize(value) }))]}
          value={status ?? ""}
          onChange={({ target }) => urlParams.set({ status: target.value })}
        />
      }
    >
      <PagedTable
        label="Recipients"
        pages={pages}
        empty="Nobody."
        columns={[
          { title: "Name", cell: ({ recipient }) => <UserLink user={recipient} /> },
          { title: "Outcome", cell: (delivery) => <StatusBadge status={delivery.status} /> },
          {
            title: "Why",
            cell: ({ skipReason, failureReason }) => (skipReason ? SKIP_REASON_LABELS[skipReason] : failureReason),
          },
        ]}
      />
    </Section>
  );
}
