import { Button, Group, Text } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { OrderSelect, useOrder } from "../ui/order";
import { Page, TextLink } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { PagedTable } from "../ui/tables";
import { useTimeFormat } from "../ui/useTimeFormat";
import { DataSourceMenu } from "./DataSourceMenu";
import { DataSource } from "./dataSource";

const DataSourceList = graphql(
  `query DataSourceList($search: String, $orderBy: RecordOrder, $after: String) {
    dataSources(search: $search, orderBy: $orderBy, after: $after) {
      nodes { ...DataSourceSummary createdAt updatedAt } totalCount pageInfo { hasNextPage endCursor }
    }
  }`,
  [DataSource],
);

export function DataSourcesPage() {
  const formatTime = useTimeFormat();
  const search = useSearch();
  const { orderBy, orderColumns } = useOrder();
  const pages = usePages(DataSourceList, { search, orderBy }, (data) => data.dataSources);
  return (
    <Page
      title="Data sources"
      description="Tables such as jobs or equipment, whose rows are the choices of a form’s lookup field."
      actions={
        <Button component={Link} to="/data-sources/new" leftSection={<PlusIcon />}>
          New data source
        </Button>
      }
    >
      <Group>
        <SearchBox label="Search data sources" />
        <OrderSelect />
      </Group>
      <PagedTable
        label="Data sources"
        pages={pages}
        empty={search ? "No data source matches." : "No data sources yet. Add one from a CSV or Excel file."}
        columns={[
          { title: "Name", cell: ({ id, name }) => <TextLink to={`/data-sources/${id}`}>{name}</TextLink> },
          { title: "Columns", width: "36%", cell: ({ columns }) => <Text lineClamp={2}>{columns.join(", ")}</Text> },
          { title: "Rows", alignRight: true, cell: ({ rowCount }) => rowCount.toLocaleString() },
          { title: "Loaded", cell: ({ loadedAt }) => <Text c="dimmed">{formatTime(loadedAt)}</Text> },
          ...orderColumns,
          {
            title: "Actions",
            hideTitle: true,
            alignRight: true,
            width: 60,
            cell: (source) => <DataSourceMenu source={source} inRow />,
          },
        ]}
      />
    </Page>
  );
}
