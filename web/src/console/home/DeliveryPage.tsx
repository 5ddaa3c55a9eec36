import { Alert } from "@mantine/core";
import { LockIcon } from "@primer/octicons-react";
import { graphql } from "../../api/graphql";
import { useData } from "../data/queries";
import { useIdInAddress } from "../data/useAddress";
import { DownloadButton } from "../ui/DownloadButton";
import { formatBytes, formatTime, inWords } from "../ui/format";
import { Facts, Page, Panel } from "../ui/Page";
import { Loaded, NotFound } from "../ui/states";

const OneDelivery = graphql(`query OneDelivery($id: ID!) {
  delivery(id: $id) {
    reportName scheduledFor recipient { name } rowCount truncated fileName fileSize downloadUrl mailStatus mailError
  }
}`);
const RECIPIENT_ONLY = ["rowCount", "truncated", "fileName", "fileSize", "downloadUrl", "mailStatus", "mailError"];

/** Where the link in a report's mail leads. */
export function DeliveryPage() {
  const query = useData(OneDelivery, { id: useIdInAddress() }, { mayBeRefused: RECIPIENT_ONLY });
  return (
    <Loaded query={query}>
      {({ delivery }) => {
        if (!delivery) return <NotFound what="delivery" />;
        const { downloadUrl, rowCount, fileName, fileSize, mailStatus, mailError } = delivery;
        return (
          <Page
            title={delivery.reportName}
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
              <Facts
                of={{
                  For: delivery.recipient.name,
                  "Scheduled for": formatTime(delivery.scheduledFor),
                  Rows:
                    rowCount !== null &&
                    `${rowCount.toLocaleString()}${delivery.truncated ? " (cut at this format’s limit)" : ""}`,
                  File: fileName && `${fileName} (${formatBytes(fileSize ?? 0)})`,
                  Mail:
                    mailStatus && mailStatus !== "NONE" && [inWords(mailStatus), mailError].filter(Boolean).join(": "),
                }}
              />
            </Panel>
          </Page>
        );
      }}
    </Loaded>
  );
}
