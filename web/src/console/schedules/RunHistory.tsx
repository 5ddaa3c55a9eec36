import { Text } from "@mantine/core";
import { useQuery, useQueryClient } from "@tanstack/react-query";
import { useEffect } from "react";
import { graphql } from "../../api/graphql";
import { request, usePages } from "../data/queries";
import { formatLocalTime } from "../ui/format";
import { Section, TextLink } from "../ui/Page";
import { StatusBadge } from "../ui/StatusBadge";
import { PagedTable } from "../ui/tables";
import { formatCause, formatOutcome, formatReason, isInProgress, RunFields } from "./runs";

const Runs = graphql(
  `query Runs($scheduleId: ID!, $after: String) {
    reportSchedule(id: $scheduleId) {
      runs(first: 20, after: $after) { nodes { ...RunFields } totalCount pageInfo { hasNextPage endCursor } }
    }
  }`,
  [RunFields],
);
const NewestRun = graphql(
  `query NewestRun($scheduleId: ID!) { reportSchedule(id: $scheduleId) { runs(first: 1) { nodes { id } } } }`,
);

export function RunHistory({ scheduleId, timeZone }: { scheduleId: string; timeZone: string }) {
  useFollowNewRuns(scheduleId);
  const pages = usePages(Runs, { scheduleId }, (data) => data.reportSchedule?.runs, {
    pollWhile: (runs) => runs.some(isInProgress),
  });
  return (
    <Section title="Run history" description={`Times are in the schedule’s zone, ${timeZone}.`}>
      <PagedTable
        label="Run history"
        pages={pages}
        empty="It has not run yet."
        columns={[
          {
            title: "Due",
            cell: (run) => (
              <>
                <TextLink to={`/schedules/${scheduleId}/runs/${run.id}`}>
                  {formatLocalTime(run.localTimes.scheduledFor)}
                  {run.localTimes.timeZone !== timeZone && ` (${run.localTimes.timeZone})`}
                </TextLink>
                {run.localTimes.windowStart && (
                  <Text size="xs" c="dimmed">
                    Forms since {formatLocalTime(run.localTimes.windowStart)}
                  </Text>
                )}
              </>
            ),
          },
          { title: "Started", cell: formatCause },
          { title: "Status", cell: (run) => <StatusBadge status={run.status} /> },
          {
            title: "Outcome",
            cell: (run) => (
              <>
                {formatOutcome(run)}
                <Text size="xs" c="dimmed">
                  {formatReason(run)}
                </Text>
              </>
            ),
          },
        ]}
      />
    </Section>
  );
}

/** Nothing announces a run, so this asks for the newest one, and reloads the page's data whenever that changes. */
function useFollowNewRuns(scheduleId: string) {
  const client = useQueryClient();
  const { data: newestId } = useQuery({
    queryKey: ["newest run", scheduleId],
    queryFn: async () => (await request(NewestRun, { scheduleId })).reportSchedule?.runs?.nodes[0]?.id ?? null,
    refetchInterval: 3000,
  });
  useEffect(() => {
    if (newestId) void client.invalidateQueries();
  }, [client, newestId]);
}
