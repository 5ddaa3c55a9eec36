import * as icons from "@primer/octicons-react";
import type { Viewer } from "./viewer";

export type ViewerPredicate = (viewer: Viewer) => boolean;

const isAnyViewer: ViewerPredicate = () => true;
export const isTenantAdministrator: ViewerPredicate = (viewer) => viewer.hasPrivilege("TENANT_ADMINISTRATOR");
export const isReportAdministrator: ViewerPredicate = (viewer) => viewer.hasPrivilege("REPORT_ADMINISTRATOR");
export const isTenantOrReportAdministrator: ViewerPredicate = (viewer) =>
  isTenantAdministrator(viewer) || isReportAdministrator(viewer);
export const canOrganizeTemplates: ViewerPredicate = (viewer) =>
  viewer.hasPrivilege("TEMPLATE_CATEGORY_ADMINISTRATOR") || viewer.hasPrivilege("TEMPLATE_EDIT");
const canOpenReports: ViewerPredicate = (viewer) => viewer.hasReports || isReportAdministrator(viewer);

function navigationItem(to: string, label: string, icon: icons.Icon, isAllowed: ViewerPredicate) {
  return { to, label, icon, isAllowed };
}

/** Each navigation item is shown only to the viewers who can use its page. */
export const NAVIGATION_SECTIONS = [
  {
    title: "",
    items: [
      navigationItem("/", "Home", icons.HomeIcon, isAnyViewer),
      navigationItem("/deliveries", "Deliveries", icons.InboxIcon, isAnyViewer),
      navigationItem("/notifications", "Notifications", icons.BellIcon, isAnyViewer),
      navigationItem("/permissions", "My permissions", icons.KeyIcon, isAnyViewer),
    ],
  },
  {
    title: "Reporting",
    items: [
      navigationItem("/reports", "Reports", icons.GraphIcon, canOpenReports),
      navigationItem("/schedules", "Schedules", icons.CalendarIcon, isReportAdministrator),
      navigationItem("/folders", "Report folders", icons.FileDirectoryIcon, isReportAdministrator),
    ],
  },
  {
    title: "Setup",
    items: [
      navigationItem("/groups", "User groups", icons.PeopleIcon, isTenantAdministrator),
      navigationItem("/users", "Users", icons.PersonIcon, isTenantAdministrator),
      navigationItem("/units", "Business units", icons.OrganizationIcon, isTenantAdministrator),
      navigationItem("/categories", "Template categories", icons.ProjectTemplateIcon, canOrganizeTemplates),
      navigationItem("/settings", "Settings", icons.GearIcon, isTenantAdministrator),
    ],
  },
  {
    title: "Access",
    items: [
      navigationItem("/check", "Check access", icons.ShieldCheckIcon, isAnyViewer),
      navigationItem("/who-can", "Who can?", icons.SearchIcon, isTenantOrReportAdministrator),
      navigationItem("/audit", "Audit log", icons.HistoryIcon, isTenantAdministrator),
    ],
  },
];
