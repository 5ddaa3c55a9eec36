import { Button, Group, Text } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog } from "../ui/dialogs";
import { GroupLink } from "../ui/links";
import { OrderSelect, useOrder } from "../ui/order";
import { Page } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { PagedTable } from "../ui/tables";
import { CopyGroupDialog, DeleteGroupDialog, NewGroupDialog } from "./groupDialogs";

const GroupList = graphql(`query GroupList($search: String, $orderBy: RecordOrder, $after: String) {
  groups(search: $search, orderBy: $orderBy, after: $after) {
    nodes { id name description memberCount createdAt updatedAt } totalCount pageInfo { hasNextPage endCursor }
  }
}`);

export function GroupsPage() {
  const showDialog = useDialog();
  const { orderBy, orderColumns } = useOrder();
  const pages = usePages(GroupList, { search: useSearch(), orderBy }, (data) => data.groups);
  return (
    <Page
      title="User groups"
      description="A group is a set of permissions. Someone in several groups has the most permissive setting of them all."
      actions={
        <Button leftSection={<PlusIcon />} onClick={() => showDialog(<NewGroupDialog />)}>
          New group
        </Button>
      }
    >
      <Group>
        <SearchBox label="Search groups" />
        <OrderSelect />
      </Group>
      <PagedTable
        label="User groups"
        pages={pages}
        empty="No group matches."
        columns={[
          { title: "Name", width: "30%", cell: (group) => <GroupLink group={group} /> },
          { title: "Description", cell: ({ description }) => description && <Text c="dimmed">{description}</Text> },
          { title: "Members", alignRight: true, width: 100, cell: (group) => group.memberCount?.toLocaleString() },
          ...orderColumns,
          {
            title: "Actions",
            hideTitle: true,
            width: 60,
            cell: (group) => (
              <ActionMenu
                inRow
                targetName={group.name}
                actions={[
                  { label: "Copy", run: () => showDialog(<CopyGroupDialog group={group} />) },
                  { label: "Delete", destructive: true, run: () => showDialog(<DeleteGroupDialog group={group} />) },
                ]}
              />
            ),
          },
        ]}
      />
    </Page>
  );
}
