import { Switch } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { request, usePages } from "../data/queries";
import { useAction } from "../data/useAction";
import { formatZonedTime } from "../ui/format";
import { Page, Section, TextLink } from "../ui/Page";
import { PagedTable } from "../ui/tables";
import { DeliveryTable } from "./DeliveryTable";

const MySubscriptions = graphql(`query MySubscriptions($after: String) {
  mySubscriptions(after: $after) {
    nodes { id: scheduleId report { id name } description timeZone nextRunLocalTime subscribed }
    totalCount pageInfo { hasNextPage endCursor }
  }
}`);
const SetSubscribed = graphql(`mutation SetSubscribed($id: ID!, $subscribed: Boolean!) {
  setScheduleSubscribed(scheduleId: $id, subscribed: $subscribed) { subscribed }
}`);

export function DeliveriesPage() {
  const subscriptions = usePages(MySubscriptions, {}, (data) => data.mySubscriptions);
  const setSubscribed = useAction((input: { id: string; subscribed: boolean }) => request(SetSubscribed, input));
  return (
    <Page
      title="Deliveries"
      description="Scheduled reports, each with your own rows. A file stays available while you can still see all that is in it."
    >
      <DeliveryTable />
      <Section title="Your subscriptions">
        <PagedTable
          label="Subscriptions"
          pages={subscriptions}
          empty="No schedule sends you a report."
          columns={[
            { title: "Report", cell: ({ report }) => <TextLink to={`/reports/${report.id}`}>{report.name}</TextLink> },
            {
              title: "When",
              cell: ({ description, timeZone, nextRunLocalTime }) =>
                nextRunLocalTime ? description : `${description} (${timeZone})`,
            },
            {
              title: "Next",
              cell: ({ nextRunLocalTime, timeZone }) =>
                nextRunLocalTime ? formatZonedTime(nextRunLocalTime, timeZone) : "Paused",
            },
            {
              title: "Subscribed",
              width: 110,
              cell: ({ id, report, subscribed }) => (
                <Switch
                  aria-label={`Subscribed to ${report.name}`}
                  checked={subscribed}
                  onChange={() => setSubscribed.mutate({ id, subscribed: !subscribed })}
                />
              ),
            },
          ]}
        />
      </Section>
    </Page>
  );
}
