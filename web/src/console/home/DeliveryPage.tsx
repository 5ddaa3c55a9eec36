import { Alert, Badge } from "@mantine/core";
import { LockIcon } from "@primer/octicons-react";
import { graphql } from "../../api/graphql";
import { useApiQuery } from "../data/queries";
import { useIdParam } from "../data/useUrlParams";
import { DownloadButton } from "../ui/DownloadButton";
import { formatBytes, humanize } from "../ui/format";
import { DescriptionList, Page, Panel } from "../ui/Page";
import { NotFound, QueryResult } from "../ui/states";
import { useTimeFormat } from "../ui/useTimeFormat";

const OneDelivery = graphql(`query OneDelivery($id: ID!) {
  delivery(id: $id) {
    reportName test scheduledFor recipient { name } rowCount truncated fileName fileSize downloadUrl mailStatus mailError
  }
}`);
const RECIPIENT_ONLY_FIELDS = [
  "rowCount",
  "truncated",
  "fileName",
  "fileSize",
  "downloadUrl",
  "mailStatus",
  "mailError",
];

/** The link in the email of a scheduled report opens this page. */
export function DeliveryPage() {
  const formatTime = useTimeFormat();
  const query = useApiQuery(OneDelivery, { id: useIdParam() }, { mayBeForbidden: RECIPIENT_ONLY_FIELDS });
  return (
    <QueryResult query={query}>
      {({ delivery }) => {
        if (!delivery) return <NotFound noun="delivery" />;
        const { downloadUrl, rowCount, fileName, fileSize, mailStatus, mailError } = delivery;
        return (
          <Page
            title={delivery.reportName}
            badge={delivery.test && <Badge color="gray">Test</Badge>}
            back={{ to: "/deliveries", label: "Deliveries" }}
            actions={
              downloadUrl && (
                <DownloadButton variant="filled" path={downloadUrl}>
                  Download
                </DownloadButton>
              )
            }
          >
            {!downloadUrl && (
              <Alert color="yellow" icon={<LockIcon />} title="The file is not available to you">
                Only its recipient can download it, and only while they can see the report and every form in it.
              </Alert>
            )}
            <Panel>
              <DescriptionList
                items={{
                  For: delivery.recipient.name,
                  "Scheduled for": formatTime(delivery.scheduledFor),
                  Rows:
                    rowCount !== null &&
                    `${rowCount.toLocaleString()}${delivery.truncated ? " (cut at this format’s limit)" : ""}`,
                  File: fileName && `${fileName} (${formatBytes(fileSize ?? 0)})`,
                  Mail:
                    mailStatus && mailStatus !== "NONE" && [humanize(mailStatus), mailError].filter(Boolean).join(": "),
                }}
              />
            </Panel>
          </Page>
        );
      }}
    </QueryResult>
  );
}
