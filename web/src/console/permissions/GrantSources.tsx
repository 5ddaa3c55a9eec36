import { Badge, Text } from "@mantine/core";
import { graphql, type ResultOf } from "../../api/graphql";
import { GroupLink } from "../ui/links";
import { type Column, DataTable } from "../ui/tables";
import { grantLabel, type Scope } from "./labels";

export const SourceFields = graphql(`fragment SourceFields on GrantSource {
  group { id name } itemName scope wins overrides { itemId itemName scope }
}`);

/** The aliases give a resource's grant the shape of a built-in one. */
export const ResourceSourceFields = graphql(`fragment ResourceSourceFields on ResourceGrantSource {
  group { id name } itemName: name scope own wins overrides { itemId: key itemName: name scope own }
}`);

export type Source = ResultOf<typeof SourceFields> | ResultOf<typeof ResourceSourceFields>;

function describe({ scope, own = false }: { scope: Scope | null; own?: boolean }): string | null {
  return scope || own ? grantLabel({ scope, own }) : null;
}

export const grantColumns: Column<Source>[] = [
  { title: "Group", cell: ({ group }) => <GroupLink group={group} /> },
  { title: "Checked row", cell: ({ itemName }) => itemName },
  {
    title: "Gives",
    cell: (source) => (
      <>
        {describe(source) ?? "Access"}
        {source.overrides.map((overridden) => (
          <Text key={overridden.itemId} size="xs" c="dimmed">
            Overrides {describe(overridden)} on “{overridden.itemName}”
          </Text>
        ))}
      </>
    ),
  },
];

/** Lists the grants behind a row or a decision, one for each of the user's groups that has a grant that applies. */
export function GrantSources({ sources, label = "Grants" }: { sources: Source[]; label?: string }) {
  return (
    <DataTable
      label={label}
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
