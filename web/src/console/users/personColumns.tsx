import { Group, Text } from "@mantine/core";
import { graphql, type ResultOf } from "../../api/graphql";
import { UserLink } from "../ui/links";
import { StatusBadge } from "../ui/StatusBadge";
import type { Column } from "../ui/tables";

export const PersonRow = graphql(`fragment PersonRow on User { id name email active businessUnit { name } }`);

export const personColumns: Column<ResultOf<typeof PersonRow>>[] = [
  {
    title: "Name",
    cell: (user) => (
      <Group gap="xs">
        <UserLink user={user} />
        {!user.active && <StatusBadge status="INACTIVE" />}
      </Group>
    ),
  },
  { title: "Email", cell: (user) => <Text c="dimmed">{user.email}</Text> },
  { title: "Business unit", cell: (user) => user.businessUnit.name },
];
