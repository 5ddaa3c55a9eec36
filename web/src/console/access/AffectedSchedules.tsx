import { Alert, Stack, Text } from "@mantine/core";
import { CalendarIcon } from "@primer/octicons-react";
import { graphql, type Schema } from "../../api/graphql";
import { request, usePageLoader } from "../data/queries";
import { formatCount } from "../ui/format";
import { QueryResult } from "../ui/states";
import { ShowMore } from "../ui/tables";
import { InnerList, withCursorsBefore } from "./InnerList";

const SchedulesAffected = graphql(`query SchedulesAffected($change: AccessChange!, $after: String) {
  previewAccessChange(change: $change) {
    schedules: schedulesLosingRecipients(first: 5, after: $after) {
      edges { cursor node { scheduleId reportName description users(first: 3) { totalCount nodes { name } } } }
      totalCount pageInfo { hasNextPage endCursor }
    }
  }
}`);
const LostRecipients = graphql(`query LostRecipients($change: AccessChange!, $at: String, $after: String) {
  previewAccessChange(change: $change) {
    schedules: schedulesLosingRecipients(first: 1, after: $at) {
      nodes { scheduleId users(first: 200, after: $after) { nodes { name } totalCount pageInfo { hasNextPage endCursor } } }
    }
  }
}`);

export function AffectedSchedules({ change }: { change: Schema<"AccessChange"> }) {
  const pages = usePageLoader(
    ["affected schedules", change],
    async (after) =>
      withCursorsBefore((await request(SchedulesAffected, { change, after })).previewAccessChange?.schedules, after),
    { isPreview: true, keepPrevious: false },
  );
  async function loadRecipients(scheduleId: string, at: string | null, after: string | null) {
    const [impact] = (await request(LostRecipients, { change, at, after })).previewAccessChange?.schedules.nodes ?? [];
    if (impact?.scheduleId !== scheduleId)
      throw new Error("The schedules have changed in the meantime. Open this preview again.");
    return impact.users;
  }
  return (
    <QueryResult query={pages.query}>
      {() =>
        pages.totalCount > 0 && (
          <Alert
            color="yellow"
            icon={<CalendarIcon />}
            title={`${formatCount(pages.totalCount, "schedule")} would lose recipients`}
          >
            <Stack gap="xs">
              {pages.nodes.map(({ scheduleId, reportName, description, users, at }) => (
                <div key={scheduleId}>
                  <Text fw={500}>
                    {reportName} ({description}):{" "}
                  </Text>
                  <InnerList
                    queryKey={["lost recipients", change, scheduleId]}
                    preview={users}
                    load={(after) => loadRecipients(scheduleId, at, after)}
                    describe={({ name }) => name}
                  />
                </div>
              ))}
              <ShowMore pages={pages} />
            </Stack>
          </Alert>
        )
      }
    </QueryResult>
  );
}
