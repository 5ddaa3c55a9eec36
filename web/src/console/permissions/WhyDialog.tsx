import { Stack, Text } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { Dialog } from "../ui/dialogs";
import { QueryResult } from "../ui/states";
import { GrantSources, SourceFields } from "./GrantSources";
import { TABLES, type TableName } from "./labels";
import type { Row } from "./rows";

const Why = graphql(
  `query Why($userId: ID!, $table: PermissionTable!, $itemId: ID!) {
    user(id: $userId) { name permissions { node(table: $table, itemId: $itemId) { label sources { ...SourceFields } } } }
  }`,
  [SourceFields],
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
