import { Stack, Text } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { useData } from "../data/queries";
import { Dialog } from "../ui/dialogs";
import { Loaded } from "../ui/states";
import type { Row } from "./rows";
import { SourceFields, Sources } from "./Sources";
import { TABLES, type TableName } from "./words";

const Why = graphql(
  `query Why($userId: ID!, $table: PermissionTable!, $itemId: ID!) {
    user(id: $userId) { name permissions { node(table: $table, itemId: $itemId) { label sources { ...SourceFields } } } }
  }`,
  [SourceFields],
);

export function WhyDialog({ userId, table, row }: { userId: string; table: TableName; row: Row }) {
  const query = useData(Why, { userId, table, itemId: row.id });
  return (
    <Dialog wide title={`${TABLES[table].name} on “${row.name}”`}>
      <Loaded query={query}>
        {({ user }) => {
          const node = user?.permissions?.node;
          if (!node?.label) return <Text>No group of {user?.name}’s has this row checked, or any row above it.</Text>;
          return (
            <Stack>
              <Text>
                {user?.name} has <b>{node.label}</b> here. In each group the nearest checked row counts, and across
                groups the most permissive.
              </Text>
              <Sources sources={node.sources} />
            </Stack>
          );
        }}
      </Loaded>
    </Dialog>
  );
}
