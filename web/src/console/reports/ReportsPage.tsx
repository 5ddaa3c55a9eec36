import { Button, Group, Text } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { useViewer } from "../shell/viewer";
import { humanize } from "../ui/format";
import { OrderSelect, useOrder } from "../ui/order";
import { Page, TextLink } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { PagedTable } from "../ui/tables";

const ReportList = graphql(`query ReportList($search: String, $orderBy: RecordOrder, $after: String) {
  reports(search: $search, orderBy: $orderBy, after: $after) {
    nodes { id name period folder { path } createdAt updatedAt } totalCount pageInfo { hasNextPage endCursor }
  }
}`);

export function ReportsPage() {
  const canBuild = useViewer().hasPrivilege("REPORT_ADMINISTRATOR");
  const search = useSearch();
  const { orderBy, orderColumns } = useOrder();
  const pages = usePages(ReportList, { search, orderBy }, (data) => data.reports);
  return (
    <Page
      title="Reports"
      description="A report shows each reader only the forms that their own permissions allow."
      actions={
        canBuild && (
          <Button component={Link} to="/reports/new" leftSection={<PlusIcon />}>
            New report
          </Button>
        )
      }
    >
      <Group>
        <SearchBox label="Search reports" />
        <OrderSelect />
      </Group>
      <PagedTable
        label="Reports"
        pages={pages}
        empty={search ? "No report matches." : "There are no reports for you yet."}
        columns={[
          { title: "Name", cell: (report) => <TextLink to={`/reports/${report.id}`}>{report.name}</TextLink> },
          { title: "Folder", cell: (report) => <Text c="dimmed">{report.folder?.path ?? "All"}</Text> },
          { title: "Period", cell: (report) => humanize(report.period ?? "ALL_TIME") },
          ...orderColumns,
        ]}
      />
    </Page>
  );
}
