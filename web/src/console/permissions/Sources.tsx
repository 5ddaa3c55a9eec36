import { Badge, Text } from "@mantine/core";
import { graphql, type ResultOf } from "../../api/graphql";
import { GroupLink } from "../ui/links";
import { DataTable } from "../ui/tables";
import { SCOPES } from "./words";

export const SourceFields = graphql(`fragment SourceFields on GrantSource {
  group { id name } itemName scope wins overrides { itemId itemName scope }
}`);

/** The grants behind a row or a decision: one for each of the person's groups that has a say. */
export function Sources({ sources }: { sources: ResultOf<typeof SourceFields>[] }) {
  return (
    <DataTable
      label="Grants"
      rows={sources}
      columns={[
        { title: "Group", cell: ({ group }) => <GroupLink group={group} /> },
        { title: "Checked row", cell: ({ itemName }) => itemName },
        {
          title: "Gives",
          cell: ({ scope, overrides }) => (
            <>
              {scope ? SCOPES[scope] : "Access"}
              {overrides.map((farther) => (
                <Text key={farther.itemId} size="xs" c="dimmed">
                  Overrides {farther.scope && SCOPES[farther.scope]} on “{farther.itemName}”
                </Text>
              ))}
            </>
          ),
        },
        {
          title: "Outcome",
          cell: ({ wins }) => <Badge color={wins ? "green" : "gray"}>{wins ? "Decides" : "Outranked"}</Badge>,
        },
      ]}
    />
  );
}
