import { Badge, Group, Paper, Stack, Text } from "@mantine/core";
import { graphql, type ResultOf, type Schema } from "../../api/graphql";
import { request, usePageLoader } from "../data/queries";
import { PRIVILEGES, TABLES } from "../permissions/labels";
import { actionName } from "../resources/resourceType";
import { QueryResult } from "../ui/states";
import { ShowMore } from "../ui/tables";
import { InnerList, withCursorsBefore } from "./InnerList";

const Difference = graphql(`fragment Difference on AccessDifference {
  kind gains loses privilege table resourceType { name } resourceAction { label } itemName before after
}`);
const PeopleAffected = graphql(
  `query PeopleAffected($change: AccessChange!, $after: String) {
    previewAccessChange(change: $change) {
      users(first: 20, after: $after) {
        edges { cursor node { user { id name } gains loses differences(first: 4) { totalCount nodes { ...Difference } } } }
        totalCount pageInfo { hasNextPage endCursor }
      }
    }
  }`,
  [Difference],
);
const Differences = graphql(
  `query Differences($change: AccessChange!, $at: String, $after: String) {
    previewAccessChange(change: $change) {
      users(first: 1, after: $at) {
        nodes {
          user { id }
          differences(first: 200, after: $after) { nodes { ...Difference } totalCount pageInfo { hasNextPage endCursor } }
        }
      }
    }
  }`,
  [Difference],
);

export function AffectedUsers({ change }: { change: Schema<"AccessChange"> }) {
  const pages = usePageLoader(
    ["affected users", change],
    async (after) =>
      withCursorsBefore((await request(PeopleAffected, { change, after })).previewAccessChange?.users, after),
    { isPreview: true, keepPrevious: false },
  );
  async function loadDifferences(userId: string, at: string | null, after: string | null) {
    const [impact] = (await request(Differences, { change, at, after })).previewAccessChange?.users.nodes ?? [];
    if (impact?.user.id !== userId) throw new Error("Access has changed in the meantime. Open this preview again.");
    return impact.differences;
  }
  return (
    <QueryResult query={pages.query}>
      {() => (
        <>
          <Paper className="sheet" mah="max(280px, 45dvh)" tabIndex={0} role="group" aria-label="People affected">
            <ul className="plain-list divided">
              {pages.nodes.map(({ user, gains, loses, differences, at }) => (
                <Stack key={user.id} component="li" gap={2} px="md" py="xs">
                  <Group gap="xs">
                    <Text fw={600}>{user.name}</Text>
                    {gains && <Badge color="green">Gains</Badge>}
                    {loses && <Badge color="red">Loses</Badge>}
                  </Group>
                  <InnerList
                    queryKey={["differences", change, user.id]}
                    preview={differences}
                    load={(after) => loadDifferences(user.id, at, after)}
                    describe={describeDifference}
                  />
                </Stack>
              ))}
            </ul>
          </Paper>
          <ShowMore pages={pages} />
        </>
      )}
    </QueryResult>
  );
}

function describeDifference(difference: ResultOf<typeof Difference>): string {
  const { kind, gains, loses, privilege, table, resourceType, resourceAction, itemName, before, after } = difference;
  const verb = gains && loses ? "Changes" : gains ? "Gains" : "Loses";
  if (privilege && kind === "PRIVILEGE") return `${verb} ${PRIVILEGES[privilege].name}`;
  if (kind === "FILLING") return `${verb} a place among those who can fill out “${itemName}”`;
  const column =
    resourceType && resourceAction ? actionName(resourceType, resourceAction) : table && TABLES[table].name;
  const units = `${gains && loses ? "other" : gains ? "more" : "fewer"} business units`;
  if (kind === "REACH")
    return resourceType ? `${column} on “${itemName}” reaches ${units}` : `Sees the forms of ${units}`;
  return `${column} on “${itemName}”: ${before ?? "none"} → ${after ?? "none"}`;
}
