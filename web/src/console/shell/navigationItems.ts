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
export const canFillOut: ViewerPredicate = (viewer) => viewer.hasPrivilege("FORM_CREATE");
export const canOpenTemplates: ViewerPredicate = (viewer) =>
  (["TEMPLATE_VIEW", "TEMPLATE_CREATE", "TEMPLATE_EDIT"] as const).some(viewer.hasPrivilege);
export const isDataAdministrator: ViewerPredicate = (viewer) => viewer.hasPrivilege("DATA_CONNECTION_ADMINISTRATOR");
export const isFormGroupAdministrator: ViewerPredicate = (viewer) =>
  viewer.hasPrivilege("TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR");
const canOpenForms: ViewerPredicate = (viewer) =>
  canFillOut(viewer) || viewer.hasPrivilege("FORM_APPROVE") || viewer.hasGrants("FORM_VIEW") || viewer.hasOwnForms;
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
      navigationItem("/library", "Fill out a form", icons.PencilIcon, canFillOut),
      navigationItem("/forms", "Forms", icons.ChecklistIcon, canOpenForms),
      navigationItem("/alerts", "Alerts", icons.BellIcon, isAnyViewer),
      navigationItem("/deliveries", "Deliveries", icons.InboxIcon, isAnyViewer),
    ],
  },
  {
    title: "Design",
    items: [
      navigationItem("/templates", "Templates", icons.NoteIcon, canOpenTemplates),
      navigationItem("/categories", "Template categories", icons.ProjectTemplateIcon, canOrganizeTemplates),
      navigationItem("/form-groups", "Form groups", icons.TagIcon, isFormGroupAdministrator),
      navigationItem("/data-sources", "Data sources", icons.DatabaseIcon, isDataAdministrator),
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
      navigationItem("/resources", "Resources", icons.PackageIcon, isTenantAdministrator),
      navigationItem("/provisioning", "Provisioning", icons.SyncIcon, isTenantAdministrator),
      navigationItem("/settings", "Settings", icons.GearIcon, isTenantAdministrator),
    ],
  },
  {
    title: "Access",
    items: [
      navigationItem("/permissions", "My permissions", icons.KeyIcon, isAnyViewer),
      navigationItem("/check", "Check access", icons.ShieldCheckIcon, isAnyViewer),
      navigationItem("/who-can", "Who can?", icons.SearchIcon, isTenantOrReportAdministrator),
      navigationItem("/audit", "Audit log", icons.HistoryIcon, isTenantAdministrator),
    ],
  },
];
