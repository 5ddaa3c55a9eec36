import { Group, Paper, Stack, Text, Title } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { graphql, type Schema, type VariablesOf } from "../../api/graphql";
import { useApiQuery, usePages } from "../data/queries";
import { useViewer } from "../shell/viewer";
import { formatCount, formatLocalTime } from "../ui/format";
import { QueryResult } from "../ui/states";
import { ShowMore } from "../ui/tables";
import type { Weeks } from "./timing";

export const SKIP_REASON_LABELS: Record<Schema<"SkipReason">, string> = {
  NO_REPORT_VIEW: "No Report View on this report",
  USER_INACTIVE: "Inactive",
  UNSUBSCRIBED: "Unsubscribed",
};

const Upcoming = graphql(`query Upcoming($cron: String!, $timeZone: String!, $everyWeeks: Int! = 1, $weeksFrom: Date) {
  describeSchedule(cron: $cron, everyWeeks: $everyWeeks, weeksFrom: $weeksFrom)
  upcomingLocalTimes(cron: $cron, timeZone: $timeZone, everyWeeks: $everyWeeks, weeksFrom: $weeksFrom)
}`);
const NamedRecipients = graphql(`query NamedRecipients($reportId: ID!, $userIds: [ID!], $groupIds: [ID!]) {
  previewScheduleRecipients(reportId: $reportId, userIds: $userIds, groupIds: $groupIds, first: 1) { totalCount }
}`);
const SkippedRecipients = graphql(`query SkippedRecipients(
  $reportId: ID!, $userIds: [ID!], $groupIds: [ID!], $scheduleId: ID, $after: String
) {
  previewScheduleRecipients(
    reportId: $reportId, userIds: $userIds, groupIds: $groupIds, scheduleId: $scheduleId, skippedOnly: true,
    first: 10, after: $after
  ) { nodes { user { id name } skipReason } totalCount pageInfo { hasNextPage endCursor } }
}`);

export function NextRuns({ cron, timeZone, weeks }: { cron: string; timeZone: string; weeks: Weeks | null }) {
  const [debouncedCron] = useDebouncedValue(cron, 250);
  const isComplete = debouncedCron !== "" && weeks !== null;
  const query = useApiQuery(
    Upcoming,
    { cron: debouncedCron, timeZone, ...weeks },
    { enabled: isComplete, keepPrevious: true },
  );
  return (
    <Paper component="section" aria-label="Next runs" p={{ base: "md", sm: "lg" }}>
      <Title order={2} mb="xs">
        Next runs
      </Title>
      {isComplete ? (
        <QueryResult query={query}>
          {({ describeSchedule, upcomingLocalTimes }) => (
            <>
              <Text fw={500} mb="xs" role="status">
                {describeSchedule} ({timeZone})
              </Text>
              <Stack component="ol" className="plain-list" gap={4} c="dimmed">
                {upcomingLocalTimes?.map((time, index) => (
                  // biome-ignore lint/suspicious/noArrayIndexKey: a time comes twice when the clocks go back.
                  <li key={index}>{formatLocalTime(time, "full")}</li>
                ))}
              </Stack>
            </>
          )}
        </QueryResult>
      ) : (
        <Text c="dimmed">Say when it should run.</Text>
      )}
    </Paper>
  );
}

export function RecipientsPreview(schedule: VariablesOf<typeof SkippedRecipients>) {
  const namedCount = useApiQuery(NamedRecipients, schedule, { keepPrevious: true }).data?.previewScheduleRecipients
    ?.totalCount;
  const deliveryText = useViewer().sendsMail ? "a file" : "a file in their inbox, with no mail";
  const skipped = usePages(SkippedRecipients, schedule, (data) => data.previewScheduleRecipients);
  return (
    <Paper component="section" aria-label="If it ran today" p={{ base: "md", sm: "lg" }}>
      <Title order={2} mb="xs">
        If it ran today
      </Title>
      <QueryResult query={skipped.query}>
        {() => (
          <>
            <Text fw={500} role="status">
              {namedCount !== undefined &&
                `${formatCount(Math.max(namedCount - skipped.totalCount, 0), "person", "people")} would get ${deliveryText}`}
              {skipped.totalCount > 0 ? `, and ${skipped.totalCount.toLocaleString()} would be skipped:` : "."}
            </Text>
            <ul className="plain-list divided">
              {skipped.nodes.map(({ user, skipReason }) => (
                <Group component="li" key={user.id} justify="space-between" gap="0 12px" py={6}>
                  <Text>{user.name}</Text>
                  <Text c="dimmed">{skipReason && SKIP_REASON_LABELS[skipReason]}</Text>
                </Group>
              ))}
            </ul>
            <ShowMore pages={skipped} mt="xs" />
          </>
        )}
      </QueryResult>
    </Paper>
  );
}
