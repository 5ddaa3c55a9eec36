import { Button, Group, Text } from "@mantine/core";
import { UploadIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { graphql } from "../../api/graphql";
import { useApiQuery, usePages } from "../data/queries";
import { useIdParam } from "../data/useUrlParams";
import { formatCount } from "../ui/format";
import { Page } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { NotFound, QueryResult } from "../ui/states";
import { PagedTable } from "../ui/tables";
import { useTimeFormat } from "../ui/useTimeFormat";
import { DataSourceMenu } from "./DataSourceMenu";
import { type DataSource, OneDataSource } from "./dataSource";
import { cellColumns, ReadingNotes } from "./tableParts";

const DataSourceRows = graphql(`query DataSourceRows($id: ID!, $search: String, $after: String) {
  dataSource(id: $id) {
    rows(search: $search, after: $after) { nodes { cells } totalCount pageInfo { hasNextPage endCursor } }
  }
}`);

export function DataSourcePage() {
  const formatTime = useTimeFormat();
  const query = useApiQuery(OneDataSource, { id: useIdParam() });
  return (
    <QueryResult query={query}>
      {({ dataSource: source }) =>
        source ? (
          <Page
            title={source.name}
            description={`Loaded ${formatTime(source.loadedAt)}. Whoever fills out a form that uses it sees every column.`}
            back={{ to: "/data-sources", label: "Data sources" }}
            actions={
              <>
                <Button component={Link} to={`/data-sources/${source.id}/replace`} leftSection={<UploadIcon />}>
                  Replace rows
                </Button>
                <DataSourceMenu source={source} />
              </>
            }
          >
            <ReadingNotes notes={source.notes ?? []} />
            <Rows source={source} />
          </Page>
        ) : (
          <NotFound noun="data source" />
        )
      }
    </QueryResult>
  );
}

function Rows({ source }: { source: DataSource }) {
  const pages = usePages(DataSourceRows, { id: source.id, search: useSearch() }, (data) => data.dataSource?.rows);
  return (
    <>
      <Group justify="space-between">
        <SearchBox label="Search rows" />
        <Text c="dimmed" role="status">
          {pages.query.data && formatCount(pages.totalCount, "row")}
        </Text>
      </Group>
      <PagedTable
        label="Rows"
        keepColumns
        pages={pages}
        empty="No row has all of those words."
        columns={cellColumns(source)}
      />
    </>
  );
}
