import { Button, Switch } from "@mantine/core";
import { graphql } from "../../api/graphql";
import { request } from "../data/queries";
import { useAction } from "../data/useAction";
import { useAddress } from "../data/useAddress";
import { useViewer } from "../shell/viewer";
import { Page } from "../ui/Page";
import { NotificationList } from "./NotificationList";

const MarkAllRead = graphql(`mutation MarkAllRead { markAllNotificationsRead }`);

export function NotificationsPage() {
  const { unread } = useViewer();
  const address = useAddress();
  const unreadOnly = address.get("unread") !== "";
  const markAll = useAction(() => request(MarkAllRead, {}));
  return (
    <Page
      title="Notifications"
      about="Alerts, forms that wait for you, decisions on your forms, and delivered reports."
      actions={
        unread > 0 && (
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
        onChange={({ target }) => address.set({ unread: target.checked ? "1" : null })}
      />
      <NotificationList unreadOnly={unreadOnly} />
    </Page>
  );
}
