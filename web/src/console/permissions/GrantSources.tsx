import { Badge, Text } from "@mantine/core";
import { graphql, type ResultOf } from "../../api/graphql";
import { GroupLink } from "../ui/links";
import { type Column, DataTable } from "../ui/tables";
import { SCOPE_LABELS } from "./labels";

export const SourceFields = graphql(`fragment SourceFields on GrantSource {
  group { id name } itemName scope wins overrides { itemId itemName scope }
}`);

export const grantColumns: Column<ResultOf<typeof SourceFields>>[] = [
  { title: "Group", cell: ({ group }) => <GroupLink group={group} /> },
  { title: "Checked row", cell: ({ itemName }) => itemName },
  {
    title: "Gives",
    cell: ({ scope, overrides }) => (
      <>
        {scope ? SCOPE_LABELS[scope] : "Access"}
        {overrides.map((overridden) => (
          <Text key={overridden.itemId} size="xs" c="dimmed">
            Overrides {overridden.scope && SCOPE_LABELS[overridden.scope]} on “{overridden.itemName}”
          </Text>
        ))}
      </>
    ),
  },
];

/** Lists the grants behind a row or a decision, one for each of the user's groups that has a grant that applies. */
export function GrantSources({ sources }: { sources: ResultOf<typeof SourceFields>[] }) {
  return (
    <DataTable
      label="Grants"
      rows={sources}
      columns={[
        ...grantColumns,
        {
          title: "Outcome",
          cell: ({ wins }) => <Badge color={wins ? "green" : "gray"}>{wins ? "Decides" : "Outranked"}</Badge>,
        },
      ]}
    />
  );
}
