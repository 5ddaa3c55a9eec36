import { Text } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { formatLocalTime } from "../ui/format";
import { TextLink } from "../ui/Page";
import { StatusBadge } from "../ui/StatusBadge";
import { PagedTable } from "../ui/tables";
import { formatOutcome, RunFields } from "./runs";
import { CollapsedWarnings } from "./Warnings";

const ScheduleList = graphql(
  `query ScheduleList($reportId: ID, $after: String) {
    reportSchedules(reportId: $reportId, after: $after) {
      nodes { id report { name } description timeZone paused nextRunLocalTime warnings lastRun { ...RunFields } }
      totalCount pageInfo { hasNextPage endCursor }
    }
  }`,
  [RunFields],
);

export function ScheduleTable({ reportId }: { reportId?: string }) {
  const pages = usePages(ScheduleList, { reportId }, (data) => data.reportSchedules);
  return (
    <PagedTable
      label="Schedules"
      pages={pages}
      empty="Nothing is scheduled yet."
      columns={[
        { title: "Report", cell: ({ id, report }) => <TextLink to={`/schedules/${id}`}>{report.name}</TextLink> },
        {
          title: "When",
          cell: ({ description, timeZone, warnings }) => (
            <>
              {description}
              <Text size="xs" c="dimmed">
                {timeZone}
              </Text>
              <CollapsedWarnings warnings={warnings} />
            </>
          ),
        },
        {
          title: "Next run",
          cell: ({ paused, nextRunLocalTime }) =>
            paused ? <StatusBadge status="PAUSED" /> : nextRunLocalTime && formatLocalTime(nextRunLocalTime),
        },
        {
          title: "Last run",
          cell: ({ lastRun }) => <Text c="dimmed">{lastRun ? formatOutcome(lastRun) : "None yet"}</Text>,
        },
      ]}
    />
  );
}
