import { Alert, Badge, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { CalendarIcon } from "@primer/octicons-react";
import { graphql, type ResultOf, type Schema } from "../../api/graphql";
import { useApiQuery, usePages } from "../data/queries";
import { PRIVILEGES, TABLES } from "../permissions/labels";
import { formatCount, joinNames } from "../ui/format";
import { QueryResult } from "../ui/states";
import { ShowMore } from "../ui/tables";

type Change = Schema<"AccessChange">;

const ImpactSummary = graphql(`query ImpactSummary($change: AccessChange!) {
  previewAccessChange(change: $change) {
    usersGaining(first: 1) { totalCount }
    usersLosing(first: 1) { totalCount }
    schedulesLosingRecipients(first: 5) {
      totalCount
      nodes { scheduleId reportName description users(first: 3) { totalCount nodes { name } } }
    }
  }
}`);
const PersonImpact = graphql(`fragment PersonImpact on UserImpact {
  user { id name } gains loses
  differences(first: 4) { totalCount nodes { kind gains loses privilege table itemName before after } }
}`);
const PeopleAffected = graphql(
  `query PeopleAffected($change: AccessChange!, $after: String) {
    previewAccessChange(change: $change) {
      users(first: 20, after: $after) { nodes { ...PersonImpact } totalCount pageInfo { hasNextPage endCursor } }
    }
  }`,
  [PersonImpact],
);

/** Shows who would gain and who would lose access if the change were made. */
export function ImpactPreview({ change, title = "Effect on access" }: { change: Change; title?: string }) {
  const summary = useApiQuery(ImpactSummary, { change }, { isPreview: true });
  return (
    <Stack component="section" gap="xs" aria-label={title}>
      <Title order={3}>{title}</Title>
      <QueryResult query={summary}>
        {({ previewAccessChange: impact }) => {
          const [gaining, losing] = [impact?.usersGaining.totalCount ?? 0, impact?.usersLosing.totalCount ?? 0];
          if (!impact || gaining + losing === 0)
            return (
              <Text c="dimmed" role="status">
                Nobody’s access changes.
              </Text>
            );
          const schedules = impact.schedulesLosingRecipients;
          return (
            <>
              <Group gap="xs" role="status">
                <Badge size="lg" fz="sm" color={gaining ? "green" : "gray"}>
                  {formatCount(gaining, "person gains", "people gain")}
                </Badge>
                <Badge size="lg" fz="sm" color={losing ? "red" : "gray"}>
                  {formatCount(losing, "person loses", "people lose")}
                </Badge>
              </Group>
              {schedules.totalCount > 0 && (
                <Alert
                  color="yellow"
                  icon={<CalendarIcon />}
                  title={`${formatCount(schedules.totalCount, "schedule")} would lose recipients`}
                >
                  {schedules.nodes.map(({ scheduleId, reportName, description, users }) => (
                    <Text key={scheduleId}>
                      {reportName} ({description}): {joinNames(users.nodes)}
                      {formatRemainder(users)}
                    </Text>
                  ))}
                </Alert>
              )}
              <AffectedUsers change={change} />
            </>
          );
        }}
      </QueryResult>
    </Stack>
  );
}

function AffectedUsers({ change }: { change: Change }) {
  const pages = usePages(PeopleAffected, { change }, (data) => data.previewAccessChange?.users, {
    isPreview: true,
    keepPrevious: false,
  });
  return (
    <QueryResult query={pages.query}>
      {() => (
        <>
          <Paper className="sheet" mah={280} tabIndex={0} role="group" aria-label="People affected">
            <ul className="plain-list divided">
              {pages.nodes.map((impact) => (
                <AffectedUser key={impact.user.id} impact={impact} />
              ))}
            </ul>
          </Paper>
          <ShowMore pages={pages} />
        </>
      )}
    </QueryResult>
  );
}

type UserImpact = ResultOf<typeof PersonImpact>;

function AffectedUser({ impact: { user, gains, loses, differences } }: { impact: UserImpact }) {
  return (
    <Stack component="li" gap={2} px="md" py="xs">
      <Group gap="xs">
        <Text fw={600}>{user.name}</Text>
        {gains && <Badge color="green">Gains</Badge>}
        {loses && <Badge color="red">Loses</Badge>}
      </Group>
      <Text c="dimmed" style={{ whiteSpace: "pre-line" }}>
        {differences.nodes.map(describeDifference).join("\n")}
        {formatRemainder(differences)}
      </Text>
    </Stack>
  );
}

function describeDifference({
  kind,
  gains,
  loses,
  privilege,
  table,
  itemName,
  before,
  after,
}: UserImpact["differences"]["nodes"][number]): string {
  const verb = gains && loses ? "Changes" : gains ? "Gains" : "Loses";
  if (privilege && kind === "PRIVILEGE") return `${verb} ${PRIVILEGES[privilege].name}`;
  if (kind === "FILLING") return `${verb} a place among those who can fill out “${itemName}”`;
  if (kind === "REACH")
    return `Sees the forms of ${gains && loses ? "other" : gains ? "more" : "fewer"} business units`;
  return `${table && TABLES[table].name} on “${itemName}”: ${before ?? "none"} → ${after ?? "none"}`;
}

function formatRemainder({ nodes, totalCount }: { nodes: unknown[]; totalCount: number }): string {
  return totalCount > nodes.length ? `, and ${(totalCount - nodes.length).toLocaleString()} more` : "";
}
