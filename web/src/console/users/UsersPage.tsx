import { Button, Group, Switch, Text } from "@mantine/core";
import { PlusIcon, UploadIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { DownloadButton } from "../ui/DownloadButton";
import { useDialog } from "../ui/dialogs";
import { formatCount, joinNames } from "../ui/format";
import { Page } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { PagedTable } from "../ui/tables";
import { PersonRow, personColumns } from "./personColumns";
import { NewUserDialog } from "./userDialogs";

const UserList = graphql(
  `query UserList($search: String, $includeInactive: Boolean!, $after: String) {
    users(search: $search, includeInactive: $includeInactive, after: $after) {
      nodes { ...PersonRow groups { name } } totalCount pageInfo { hasNextPage endCursor }
    }
  }`,
  [PersonRow],
);

export function UsersPage() {
  const showDialog = useDialog();
  const urlParams = useUrlParams();
  const includeInactive = urlParams.get("inactive") !== "";
  const pages = usePages(UserList, { search: useSearch(), includeInactive }, (data) => data.users);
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
        <Switch
          label="Show inactive"
          checked={includeInactive}
          onChange={({ target }) => urlParams.set({ inactive: target.checked ? "1" : null })}
        />
        <Text c="dimmed" ml="auto" role="status">
          {pages.query.data && formatCount(pages.totalCount, "user")}
        </Text>
      </Group>
      <PagedTable
        label="Users"
        pages={pages}
        empty="Nobody matches."
        columns={[
          ...personColumns,
          { title: "Groups", width: "32%", cell: (user) => <Text lineClamp={2}>{joinNames(user.groups)}</Text> },
        ]}
      />
    </Page>
  );
}
