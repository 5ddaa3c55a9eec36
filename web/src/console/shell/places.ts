import * as icons from "@primer/octicons-react";
import type { Viewer } from "./viewer";

export type Audience = (viewer: Viewer) => boolean;

const everyone: Audience = () => true;
export const tenantAdministrators: Audience = (viewer) => viewer.holds("TENANT_ADMINISTRATOR");
export const reportAdministrators: Audience = (viewer) => viewer.holds("REPORT_ADMINISTRATOR");
export const anyAdministrators: Audience = (viewer) => tenantAdministrators(viewer) || reportAdministrators(viewer);
export const templateOrganizers: Audience = (viewer) =>
  viewer.holds("TEMPLATE_CATEGORY_ADMINISTRATOR") || viewer.holds("TEMPLATE_EDIT");
const reportReaders: Audience = (viewer) => viewer.hasReports || reportAdministrators(viewer);

function place(to: string, label: string, icon: icons.Icon, audience: Audience) {
  return { to, label, icon, audience };
}

/** The navigation, and whom each page is of use to. */
export const SECTIONS = [
  {
    title: "",
    places: [
      place("/", "Home", icons.HomeIcon, everyone),
      place("/deliveries", "Deliveries", icons.InboxIcon, everyone),
      place("/notifications", "Notifications", icons.BellIcon, everyone),
      place("/permissions", "My permissions", icons.KeyIcon, everyone),
    ],
  },
  {
    title: "Reporting",
    places: [
      place("/reports", "Reports", icons.GraphIcon, reportReaders),
      place("/schedules", "Schedules", icons.CalendarIcon, reportAdministrators),
      place("/folders", "Report folders", icons.FileDirectoryIcon, reportAdministrators),
    ],
  },
  {
    title: "Setup",
    places: [
      place("/groups", "User groups", icons.PeopleIcon, tenantAdministrators),
      place("/users", "Users", icons.PersonIcon, tenantAdministrators),
      place("/units", "Business units", icons.OrganizationIcon, tenantAdministrators),
      place("/categories", "Template categories", icons.ProjectTemplateIcon, templateOrganizers),
      place("/settings", "Settings", icons.GearIcon, tenantAdministrators),
    ],
  },
  {
    title: "Access",
    places: [
      place("/check", "Check access", icons.ShieldCheckIcon, everyone),
      place("/who-can", "Who can?", icons.SearchIcon, anyAdministrators),
      place("/audit", "Audit log", icons.HistoryIcon, tenantAdministrators),
    ],
  },
];
