import { Badge, Group, Stack, Text, Title } from "@mantine/core";
import { graphql, type Schema } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { formatCount } from "../ui/format";
import { QueryResult } from "../ui/states";
import { AffectedSchedules } from "./AffectedSchedules";
import { AffectedUsers } from "./AffectedUsers";

type Change = Schema<"AccessChange">;

const ImpactSummary = graphql(`query ImpactSummary($change: AccessChange!) {
  previewAccessChange(change: $change) {
    usersGaining(first: 1) { totalCount }
    usersLosing(first: 1) { totalCount }
  }
}`);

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
              {losing > 0 && <AffectedSchedules change={change} />}
              <AffectedUsers change={change} />
            </>
          );
        }}
      </QueryResult>
    </Stack>
  );
}
