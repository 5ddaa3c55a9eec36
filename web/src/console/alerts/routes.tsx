import { Navigate, type RouteObject, useLocation } from "react-router";
import { RequireAccess } from "../shell/Navigation";
import { EditAlertPage, NewAlertPage } from "./AlertEditor";
import { AlertsPage, canCreateAlerts } from "./AlertsPage";

export const alertRoutes: RouteObject[] = [
  { path: "/alerts", Component: AlertsPage },
  { path: "/notifications", Component: NotificationsRedirect },
  {
    element: <RequireAccess isAllowed={canCreateAlerts} requiredPermission="Alert Create" />,
    children: [
      { path: "/alerts/new", Component: NewAlertPage },
      { path: "/alerts/:id", Component: EditAlertPage },
    ],
  },
];

/** Links in mail lead to "/notifications". */
function NotificationsRedirect() {
  return <Navigate to={`/alerts${useLocation().search}`} replace />;
}
