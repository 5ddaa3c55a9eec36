import { Button } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { Link } from "react-router";
import { NotificationsTab } from "../home/NotificationsTab";
import type { ViewerPredicate } from "../shell/navigationItems";
import { useViewer } from "../shell/viewer";
import { Page } from "../ui/Page";
import { QueryTabs } from "../ui/QueryTabs";
import { AlertList } from "./AlertList";

export const canCreateAlerts: ViewerPredicate = (viewer) => viewer.hasGrants("ALERT_CREATE");

export function AlertsPage() {
  const viewer = useViewer();
  const tabs = [
    { name: "notifications", label: "My Notifications", count: viewer.unreadCount, content: <NotificationsTab /> },
  ];
  if (canCreateAlerts(viewer)) tabs.push({ name: "alerts", label: "Alerts", count: 0, content: <AlertList /> });
  return (
    <Page
      title="Alerts"
      description="Alerts, forms that wait for you, decisions on your forms, and delivered reports."
      actions={
        canCreateAlerts(viewer) && (
          <Button component={Link} to="/alerts/new" leftSection={<PlusIcon />}>
            New alert
          </Button>
        )
      }
    >
      <QueryTabs tabs={tabs} />
    </Page>
  );
}
