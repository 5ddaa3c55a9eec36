import type { RouteObject } from "react-router";
import { AuditPage } from "./access/AuditPage";
import { CheckPage } from "./access/CheckPage";
import { WhoCanPage } from "./access/WhoCanPage";
import { alertRoutes } from "./alerts/routes";
import { dataSourceRoutes } from "./data-sources/routes";
import { formGroupRoutes } from "./form-groups/routes";
import { formRoutes } from "./forms/routes";
import { GroupPage } from "./groups/GroupPage";
import { GroupsPage } from "./groups/GroupsPage";
import { helpRoutes } from "./help/routes";
import { DeliveriesPage } from "./home/DeliveriesPage";
import { DeliveryPage } from "./home/DeliveryPage";
import { HomePage } from "./home/HomePage";
import { MyPermissionsPage } from "./home/MyPermissionsPage";
import { libraryRoutes } from "./library/routes";
import { EditReportPage, NewReportPage } from "./reports/ReportEditor";
import { ReportPage } from "./reports/ReportPage";
import { ReportsPage } from "./reports/ReportsPage";
import { resourceRoutes } from "./resources/routes";
import { RunPage } from "./schedules/RunPage";
import { EditSchedulePage, NewSchedulePage } from "./schedules/ScheduleEditor";
import { SchedulePage } from "./schedules/SchedulePage";
import { SchedulesPage } from "./schedules/SchedulesPage";
import { AccountPage } from "./settings/AccountPage";
import { ProvisioningPage } from "./settings/ProvisioningPage";
import { SettingsPage } from "./settings/SettingsPage";
import { RequireAccess } from "./shell/Navigation";
import {
  canOrganizeTemplates,
  isReportAdministrator,
  isTenantAdministrator,
  isTenantOrReportAdministrator,
} from "./shell/navigationItems";
import { ErrorPage, PublicRoot, SignedInRoot } from "./shell/Root";
import { ForgotPasswordPage } from "./sign-in/ForgotPasswordPage";
import { SetPasswordPage } from "./sign-in/SetPasswordPage";
import { SingleSignOnPage } from "./sign-in/SingleSignOnPage";
import { UnsubscribePage } from "./sign-in/UnsubscribePage";
import { templateRoutes } from "./templates/routes";
import { CategoriesPage, FoldersPage } from "./trees/ItemPages";
import { UnitsPage } from "./trees/UnitsPage";
import { NotFound } from "./ui/states";
import { ImportPage } from "./users/ImportPage";
import { UserPage } from "./users/UserPage";
import { UsersPage } from "./users/UsersPage";

const signedInRoutes: RouteObject[] = [
  ...alertRoutes,
  ...dataSourceRoutes,
  ...formGroupRoutes,
  ...formRoutes,
  ...helpRoutes,
  ...libraryRoutes,
  ...resourceRoutes,
  ...templateRoutes,
  { path: "/", Component: HomePage },
  { path: "/account", Component: AccountPage },
  { path: "/check", Component: CheckPage },
  { path: "/deliveries", Component: DeliveriesPage },
  { path: "/deliveries/:id", Component: DeliveryPage },
  { path: "/permissions/:tab?", Component: MyPermissionsPage },
  { path: "/reports", Component: ReportsPage },
  { path: "/reports/:id/:tab?", Component: ReportPage },
  {
    element: <RequireAccess isAllowed={isTenantAdministrator} requiredPermission="Tenant Administrator" />,
    children: [
      { path: "/audit", Component: AuditPage },
      { path: "/groups", Component: GroupsPage },
      { path: "/groups/:id/:tab?", Component: GroupPage },
      { path: "/provisioning", Component: ProvisioningPage },
      { path: "/settings", Component: SettingsPage },
      { path: "/units", Component: UnitsPage },
      { path: "/users", Component: UsersPage },
      { path: "/users/import", Component: ImportPage },
      { path: "/users/:id/:tab?", Component: UserPage },
    ],
  },
  {
    element: <RequireAccess isAllowed={isReportAdministrator} requiredPermission="Report Administrator" />,
    children: [
      { path: "/folders", Component: FoldersPage },
      { path: "/reports/new", Component: NewReportPage },
      { path: "/reports/:id/edit", Component: EditReportPage },
      { path: "/schedules", Component: SchedulesPage },
      { path: "/schedules/new", Component: NewSchedulePage },
      { path: "/schedules/:id", Component: SchedulePage },
      { path: "/schedules/:id/edit", Component: EditSchedulePage },
      { path: "/schedules/:id/runs/:runId", Component: RunPage },
    ],
  },
  {
    element: (
      <RequireAccess
        isAllowed={canOrganizeTemplates}
        requiredPermission="Template Category Administrator or Template Edit"
      />
    ),
    children: [{ path: "/categories", Component: CategoriesPage }],
  },
  {
    element: (
      <RequireAccess
        isAllowed={isTenantOrReportAdministrator}
        requiredPermission="Tenant Administrator or Report Administrator"
      />
    ),
    children: [{ path: "/who-can", Component: WhoCanPage }],
  },
  { path: "*", element: <NotFound /> },
];

export const routes: RouteObject[] = [
  {
    Component: PublicRoot,
    ErrorBoundary: ErrorPage,
    children: [
      { path: "/forgot-password", Component: ForgotPasswordPage },
      { path: "/set-password", Component: SetPasswordPage },
      { path: "/single-sign-on/:tenant", Component: SingleSignOnPage },
      { path: "/unsubscribe", Component: UnsubscribePage },
    ],
  },
  { Component: SignedInRoot, ErrorBoundary: ErrorPage, children: signedInRoutes },
];
