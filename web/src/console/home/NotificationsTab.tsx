import { Button, Group, Stack, Switch } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { useAction } from "../data/useAction";
import { useUrlParams } from "../data/useUrlParams";
import { useViewer } from "../shell/viewer";
import { NotificationList } from "./NotificationList";

const MarkAllRead = graphql(`mutation MarkAllRead { markAllNotificationsRead }`);

export function NotificationsTab() {
  const { unreadCount } = useViewer();
  const urlParams = useUrlParams();
  const unreadOnly = urlParams.get("unread") !== "";
  const markAll = useAction(() => request(MarkAllRead, {}));
  return (
    <Stack gap="sm">
      <Group justify="space-between" mih={36}>
        <Switch
          label="Unread only"
          checked={unreadOnly}
          onChange={({ target }) => urlParams.set({ unread: target.checked ? "1" : null })}
        />
        {unreadCount > 0 && (
          <Button variant="default" loading={markAll.isPending} onClick={() => markAll.mutate()}>
            Mark all as read
          </Button>
        )}
      </Group>
      <NotificationList unreadOnly={unreadOnly} />
    </Stack>
  );
}
