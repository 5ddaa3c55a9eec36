import { Text } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { formatLocalTime } from "../ui/format";
import { Section, TextLink } from "../ui/Page";
import { StatusBadge } from "../ui/StatusBadge";
import { PagedTable } from "../ui/tables";
import { formatOutcome, isInProgress, RunFields } from "./runs";

const Runs = graphql(
  `query Runs($scheduleId: ID!, $after: String) {
    reportSchedule(id: $scheduleId) {
      runs(first: 20, after: $after) { nodes { ...RunFields } totalCount pageInfo { hasNextPage endCursor } }
    }
  }`,
  [RunFields],
);

export function RunHistory({ scheduleId, timeZone }: { scheduleId: string; timeZone: string }) {
  const pages = usePages(Runs, { scheduleId }, (data) => data.reportSchedule?.runs, {
    pollWhile: (runs) => runs.some(isInProgress),
  });
  return (
    <Section title="Run history">
      <PagedTable
        label="Run history"
        pages={pages}
        empty="It has not run yet."
        columns={[
          {
            title: "Due",
            cell: (run) => (
              <TextLink to={`/schedules/${scheduleId}/runs/${run.id}`}>
                {formatLocalTime(run.localTimes.scheduledFor)}
                {run.localTimes.timeZone !== timeZone && ` (${run.localTimes.timeZone})`}
              </TextLink>
            ),
          },
          { title: "Started", cell: (run) => (run.manual ? "By hand" : "On schedule") },
          { title: "Status", cell: (run) => <StatusBadge status={run.status} /> },
          {
            title: "Outcome",
            cell: (run) => (
              <>
                {formatOutcome(run)}
                <Text size="xs" c="dimmed">
                  {run.reason}
                </Text>
              </>
            ),
          },
        ]}
      />
    </Section>
  );
}
