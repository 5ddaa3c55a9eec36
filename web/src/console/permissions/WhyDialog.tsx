import { Stack, Text } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import type { ResourceAction, ResourceType } from "../resources/resourceType";
import { Dialog } from "../ui/dialogs";
import { QueryResult } from "../ui/states";
import { GrantSources, ResourceSourceFields, SourceFields } from "./GrantSources";
import { TABLES, type TableName } from "./labels";
import type { Row } from "./rows";

const Why = graphql(
  `query Why($userId: ID!, $table: PermissionTable!, $itemId: ID!) {
    user(id: $userId) { name permissions { node(table: $table, itemId: $itemId) { label sources { ...SourceFields } } } }
  }`,
  [SourceFields],
);
const WhyResource = graphql(
  `query WhyResource($userId: ID!, $type: String!, $key: String!) {
    user(id: $userId) {
      name permissions { resourceRow(type: $type, key: $key) { cells { action label sources { ...ResourceSourceFields } } } }
    }
  }`,
  [ResourceSourceFields],
);

export function WhyDialog({ userId, table, row }: { userId: string; table: TableName; row: Row }) {
  const query = useApiQuery(Why, { userId, table, itemId: row.id });
  return (
    <Dialog wide title={`${TABLES[table].name} on “${row.name}”`}>
      <QueryResult query={query}>
        {({ user }) => {
          const node = user?.permissions?.node;
          if (!node?.label) return <Text>No group of {user?.name}’s has this row checked, or any row above it.</Text>;
          return (
            <Stack>
              <Text>
                {user?.name} has <b>{node.label}</b> here. In each group the nearest checked row counts, and across
                groups the most permissive.
              </Text>
              <GrantSources sources={node.sources} />
            </Stack>
          );
        }}
      </QueryResult>
    </Dialog>
  );
}

interface ResourceWhyProps {
  userId: string;
  type: ResourceType;
  actions: ResourceAction[];
  row: { id: string; name: string };
}

export function ResourceWhyDialog({ userId, type, actions, row }: ResourceWhyProps) {
  const query = useApiQuery(WhyResource, { userId, type: type.key, key: row.id });
  return (
    <Dialog wide title={`${type.name}: “${row.name}”`}>
      <QueryResult query={query}>
        {({ user }) => {
          const cells = user?.permissions?.resourceRow?.cells ?? [];
          const columns = actions.map((action) => ({
            ...action,
            cell: cells.find((cell) => cell.action === action.key),
          }));
          const notGranted = columns.filter(({ cell }) => !cell?.label).map(({ label }) => label);
          return (
            <Stack>
              <Text>
                In each of {user?.name}’s groups the nearest checked row counts. Across groups the widest scope wins,
                and Own holds if any group gives it.
              </Text>
              {columns.map(
                ({ key, label, cell }) =>
                  cell?.label && (
                    <Stack key={key} gap={6}>
                      <Text>
                        {label}: <b>{cell.label}</b>
                      </Text>
                      <GrantSources label={`Grants for ${label}`} sources={cell.sources} />
                    </Stack>
                  ),
              )}
              {notGranted.length > 0 && (
                <Text>
                  No group grants {new Intl.ListFormat("en", { type: "disjunction" }).format(notGranted)} here.
                </Text>
              )}
            </Stack>
          );
        }}
      </QueryResult>
    </Dialog>
  );
}
