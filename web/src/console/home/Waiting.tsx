import { Paper, Stack, Text, ThemeIcon } from "@mantine/core";
import { CheckIcon } from "@primer/octicons-react";
import { graphql, type ResultOf } from "../../api/graphql";
import { useViewer } from "../shell/viewer";
import { Section, TextLink } from "../ui/Page";
import { useTimeFormat } from "../ui/useTimeFormat";
import { DeliveryTable } from "./DeliveryTable";
import { NotificationList } from "./NotificationList";
import { WaitingForms } from "./WaitingForms";

export const WaitingQuery = graphql(`query Waiting {
  toReview: formsToReview(first: 5) {
    totalCount nodes { id submittedAt template { name } author { name } businessUnit { name } }
  }
  rejected: myForms(filter: { statuses: [REJECTED] }, first: 5) {
    totalCount nodes { id template { name } history { action comment actor { name } } }
  }
  drafts: myForms(filter: { statuses: [DRAFT] }, first: 5) { totalCount nodes { id submittedAt template { name } } }
  myDeliveries(first: 1) { nodes { id } }
}`);

interface Props {
  data: ResultOf<typeof WaitingQuery>;
  /** Something else on the page waits for the viewer, so this must not say that nothing does. */
  hasOtherWork: boolean;
}

/** Lists what the server holds for the viewer, and leaves out each part that is empty. */
export function Waiting({ data: { toReview, rejected, drafts, myDeliveries }, hasOtherWork }: Props) {
  const formatTime = useTimeFormat();
  const { unreadCount } = useViewer();
  const hasWork = hasOtherWork || unreadCount > 0 || [toReview, rejected, drafts].some((list) => list?.totalCount);
  return (
    <>
      {!hasWork && <NothingWaits />}
      {rejected && (
        <WaitingForms
          title="Sent back to you"
          to="/forms?tab=mine"
          totalCount={rejected.totalCount}
          forms={rejected.nodes.map(({ id, template, history }) => {
            const rejection = history.findLast(({ action }) => action === "REJECTED");
            const detail = rejection ? `${rejection.actor.name}: ${rejection.comment}` : "";
            return { to: `/forms/${id}`, name: template.name, detail };
          })}
        />
      )}
      {toReview && (
        <WaitingForms
          title="Waiting for your review"
          to="/forms?tab=review"
          totalCount={toReview.totalCount}
          forms={toReview.nodes.map(({ id, template, author, businessUnit, submittedAt }) => ({
            to: `/forms/${id}`,
            name: template.name,
            detail: [author.name, businessUnit?.name, submittedAt && formatTime(submittedAt)]
              .filter(Boolean)
              .join(" · "),
          }))}
        />
      )}
      {drafts && (
        <WaitingForms
          title="Your drafts"
          to="/forms?tab=mine"
          totalCount={drafts.totalCount}
          forms={drafts.nodes.map(({ id, template, submittedAt }) => ({
            to: `/library/forms/${id}`,
            name: template.name,
            detail: submittedAt ? "Recalled, and not submitted again" : "Not submitted yet",
          }))}
        />
      )}
      {unreadCount > 0 && (
        <Section title="Unread notifications" actions={<TextLink to="/alerts">See all</TextLink>}>
          <NotificationList limit={3} unreadOnly />
        </Section>
      )}
      {Boolean(myDeliveries?.nodes.length) && (
        <Section title="Latest deliveries" actions={<TextLink to="/deliveries">See all</TextLink>}>
          <DeliveryTable limit={3} />
        </Section>
      )}
    </>
  );
}

function NothingWaits() {
  const { groups } = useViewer();
  return (
    <Paper p="xl">
      <Stack align="center" gap={4} ta="center">
        <ThemeIcon variant="light" color="green" radius="xl" size={40} mb="xs">
          <CheckIcon size={20} />
        </ThemeIcon>
        <Text fw={600} size="md">
          Nothing is waiting for you
        </Text>
        <Text c="dimmed" maw="28rem">
          {groups?.length
            ? "Forms that need you and new notifications will show here."
            : "You are in no group yet. An administrator can add you to one, which gives you its permissions."}
        </Text>
      </Stack>
    </Paper>
  );
}
