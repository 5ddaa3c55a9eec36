import { Button, Group, Switch, Text } from "@mantine/core";
import { PlusIcon, UploadIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { DownloadButton } from "../ui/DownloadButton";
import { useDialog } from "../ui/dialogs";
import { formatCount, joinNames } from "../ui/format";
import { OrderSelect, useOrder } from "../ui/order";
import { Page } from "../ui/Page";
import { RowButton } from "../ui/RowButton";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { PagedTable } from "../ui/tables";
import { InviteDialog } from "./InviteDialog";
import { PersonRow, personColumns } from "./personColumns";
import { awaitsInvitation, type Invitee, SignInBadge } from "./signInState";
import { UserFilters, useUserFilter } from "./UserFilters";
import { NewUserDialog } from "./userDialogs";

const UserList = graphql(
  `query UserList(
    $search: String, $includeInactive: Boolean!, $awaitingInvitation: Boolean!, $groupId: ID, $businessUnitId: ID,
    $privilege: Privilege, $orderBy: RecordOrder, $after: String
  ) {
    users(
      search: $search, includeInactive: $includeInactive, awaitingInvitation: $awaitingInvitation, groupId: $groupId,
      businessUnitId: $businessUnitId, includeDescendants: true, privilege: $privilege, orderBy: $orderBy, after: $after
    ) {
      nodes { ...PersonRow signInState groups { name } createdAt updatedAt }
      totalCount
      pageInfo { hasNextPage endCursor }
    }
  }`,
  [PersonRow],
);

export function UsersPage() {
  const showDialog = useDialog();
  const urlParams = useUrlParams();
  const includeInactive = urlParams.get("inactive") !== "";
  const awaitingInvitation = urlParams.get("uninvited") !== "";
  const search = useSearch();
  const filter = { search, ...useUserFilter() };
  const { orderBy, orderColumns } = useOrder();
  const pages = usePages(UserList, { ...filter, includeInactive, awaitingInvitation, orderBy }, (data) => data.users);
  return (
    <Page
      title="Users"
      description="Each person is in one business unit, and gets their permissions from their groups."
      actions={
        <>
          <DownloadButton path="/files/access-review.csv">Access review</DownloadButton>
          <Button component={Link} to="/users/import" variant="default" leftSection={<UploadIcon />}>
            Import
          </Button>
          <Button leftSection={<PlusIcon />} onClick={() => showDialog(<NewUserDialog />)}>
            New user
          </Button>
        </>
      }
    >
      <Group>
        <SearchBox label="Search users" />
        <OrderSelect />
        <Switch
          label="Yet to be invited"
          checked={awaitingInvitation}
          onChange={({ target }) => urlParams.set({ uninvited: target.checked ? "1" : null })}
        />
        <Switch
          label="Show inactive"
          checked={includeInactive}
          onChange={({ target }) => urlParams.set({ inactive: target.checked ? "1" : null })}
        />
        <Text c="dimmed" ml="auto" role="status">
          {pages.query.data && formatCount(pages.totalCount, "user")}
        </Text>
      </Group>
      <UserFilters />
      <PagedTable
        label="Users"
        pages={pages}
        empty={
          awaitingInvitation && !Object.values(filter).some(Boolean) ? "Everyone has been invited." : "Nobody matches."
        }
        columns={[
          ...personColumns,
          { title: "Groups", width: "22%", cell: (user) => <Text lineClamp={2}>{joinNames(user.groups)}</Text> },
          { title: "Sign-in", cell: (user) => user.active && <SignInCell user={user} /> },
          ...orderColumns,
        ]}
      />
    </Page>
  );
}

function SignInCell({ user }: { user: Invitee }) {
  const showDialog = useDialog();
  if (user.signInState === "READY") return <Text c="dimmed">Can sign in</Text>;
  return (
    <Group gap="xs" wrap="nowrap">
      <SignInBadge user={user} />
      {awaitsInvitation(user) && (
        <RowButton label="Invite" rowName={user.name} onClick={() => showDialog(<InviteDialog user={user} />)} />
      )}
    </Group>
  );
}
