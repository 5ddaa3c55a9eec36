import { Button, Switch } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { useAction } from "../data/useAction";
import { useUrlParams } from "../data/useUrlParams";
import { useViewer } from "../shell/viewer";
import { Page } from "../ui/Page";
import { NotificationList } from "./NotificationList";

const MarkAllRead = graphql(`mutation MarkAllRead { markAllNotificationsRead }`);

export function NotificationsPage() {
  const { unreadCount } = useViewer();
  const urlParams = useUrlParams();
  const unreadOnly = urlParams.get("unread") !== "";
  const markAll = useAction(() => request(MarkAllRead, {}));
  return (
    <Page
      title="Notifications"
      description="Alerts, forms that wait for you, decisions on your forms, and delivered reports."
      actions={
        unreadCount > 0 && (
          <Button variant="default" loading={markAll.isPending} onClick={() => markAll.mutate()}>
            Mark all as read
          </Button>
        )
      }
    >
      <Switch
        label="Unread only"
        w="fit-content"
        checked={unreadOnly}
        onChange={({ target }) => urlParams.set({ unread: target.checked ? "1" : null })}
      />
      <NotificationList unreadOnly={unreadOnly} />
    </Page>
  );
}
