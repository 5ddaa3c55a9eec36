import { ActionIcon, Anchor, Badge, Box, Group, Paper, Text } from "@mantine/core";
import { CheckIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { graphql } from "../../api/graphql";
import { request, usePages } from "../data/queries";
import { useAction } from "../data/useAction";
import { humanize } from "../ui/format";
import { EmptyState, QueryResult } from "../ui/states";
import { ShowMore } from "../ui/tables";
import { useTimeFormat } from "../ui/useTimeFormat";

const MyNotifications = graphql(`query MyNotifications($unreadOnly: Boolean!, $first: Int!, $after: String) {
  myNotifications(unreadOnly: $unreadOnly, first: $first, after: $after) {
    nodes { id at kind title read settled form { id } delivery { id } } totalCount pageInfo { hasNextPage endCursor }
  }
}`);
const MarkRead = graphql(`mutation MarkRead($id: ID!) { markNotificationsRead(ids: [$id]) }`);

export function NotificationList({ limit, unreadOnly = false }: { limit?: number; unreadOnly?: boolean }) {
  const pages = usePages(MyNotifications, { unreadOnly, first: limit ?? 30 }, (data) => data.myNotifications);
  const formatTime = useTimeFormat();
  const markRead = useAction((id: string) => request(MarkRead, { id }));
  const entries = pages.nodes.map(({ id, at, kind, title, read, settled, form, delivery }) => {
    // A review that names no form may be about several, which were handed over from another approver.
    const queue = kind === "REVIEW" && !settled ? "/forms?tab=review" : null;
    const to = form ? `/forms/${form.id}` : delivery ? `/deliveries/${delivery.id}` : queue;
    return (
      <Group component="li" key={id} px="md" py="xs" wrap="nowrap">
        <Box flex={1} fw={read ? 400 : 600}>
          {to ? (
            <Anchor component={Link} to={to} onClick={() => read || markRead.mutate(id)}>
              {title}
            </Anchor>
          ) : (
            title
          )}
          <Text size="xs" c="dimmed">
            {humanize(kind)} · {formatTime(at)}
          </Text>
        </Box>
        {settled && (
          <Badge color="gray" flex="none">
            Settled
          </Badge>
        )}
        {!read && (
          <ActionIcon
            variant="light"
            title="Mark as read"
            aria-label={`Mark as read: ${title}`}
            onClick={() => markRead.mutate(id)}
          >
            <CheckIcon />
          </ActionIcon>
        )}
      </Group>
    );
  });
  return (
    <QueryResult query={pages.query}>
      {() =>
        entries.length === 0 ? (
          <EmptyState>{unreadOnly ? "You have read everything." : "No notifications yet."}</EmptyState>
        ) : (
          <div>
            <Paper component="ul" className="plain-list divided">
              {entries}
            </Paper>
            {limit === undefined && <ShowMore pages={pages} mt="xs" />}
          </div>
        )
      }
    </QueryResult>
  );
}
