import { Badge, Group, Text } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { usePages } from "../data/queries";
import { FORMAT_LABELS } from "../reports/ExportMenu";
import { DownloadButton } from "../ui/DownloadButton";
import { TextLink } from "../ui/Page";
import { PagedTable } from "../ui/tables";
import { useTimeFormat } from "../ui/useTimeFormat";

const MyDeliveries = graphql(`query MyDeliveries($first: Int!, $after: String) {
  myDeliveries(first: $first, after: $after) {
    nodes { id reportName test scheduledFor format rowCount downloadUrl } totalCount pageInfo { hasNextPage endCursor }
  }
}`);

/** Lists the viewer's deliveries. With a `limit`, it lists only that many of the latest. */
export function DeliveryTable({ limit }: { limit?: number }) {
  const formatTime = useTimeFormat();
  const pages = usePages(MyDeliveries, { first: limit ?? 20 }, (data) => data.myDeliveries, {
    mayBeForbidden: ["rowCount", "downloadUrl"],
  });
  return (
    <PagedTable
      label="Deliveries"
      pages={pages}
      firstPageOnly={limit !== undefined}
      empty="No scheduled report has reached you yet."
      columns={[
        {
          title: "Report",
          cell: ({ id, reportName, test }) => (
            <Group gap="0 8px">
              <TextLink to={`/deliveries/${id}`}>{reportName}</TextLink>
              {test && <Badge color="gray">Test</Badge>}
            </Group>
          ),
        },
        { title: "Scheduled for", cell: ({ scheduledFor }) => <Text c="dimmed">{formatTime(scheduledFor)}</Text> },
        { title: "Rows", alignRight: true, cell: ({ rowCount }) => rowCount?.toLocaleString() },
        {
          title: "File",
          hideTitle: true,
          alignRight: true,
          width: "22%",
          cell: ({ downloadUrl, format, reportName }) =>
            downloadUrl ? (
              <DownloadButton
                size="xs"
                path={downloadUrl}
                aria-label={`Download ${reportName} as ${FORMAT_LABELS[format]}`}
              >
                {FORMAT_LABELS[format]}
              </DownloadButton>
            ) : (
              <Text c="dimmed">No longer available</Text>
            ),
        },
      ]}
    />
  );
}
