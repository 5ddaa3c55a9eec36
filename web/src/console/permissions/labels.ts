// This module holds the display names of the permissions, and says which of the five built-in tables shows each one.
import type { Schema } from "../../api/graphql";

export type Privilege = Schema<"Privilege">;
export type Scope = Schema<"Scope">;
export type TableName = Schema<"PermissionTable">;

export const SCOPE_LABELS: Record<Scope, string> = {
  BUSINESS_UNIT: "Business Unit",
  BUSINESS_UNIT_AND_CHILDREN: "Business Unit and Child Business Units",
  ORGANIZATION: "Organization",
};

/** This is the value of a checked cell in a resource type's table. */
export interface Grant {
  scope: Scope | null;
  own: boolean;
}

export function grantLabel({ scope, own }: Grant): string {
  if (!scope) return "Own";
  return own ? `${SCOPE_LABELS[scope]}, and own` : SCOPE_LABELS[scope];
}

export const TABLES: Record<
  TableName,
  { title: string; name: string; valueHeading: string; rowHeading: string; description: string }
> = {
  FORM_VIEW: {
    title: "Form Permissions",
    name: "Form View",
    valueHeading: "View",
    rowHeading: "Category or template",
    description: "Who fills out and approves forms, and whose forms they see. The nearest checked row decides.",
  },
  REPORT_VIEW: {
    title: "Report Permissions",
    name: "Report View",
    valueHeading: "View",
    rowHeading: "Folder or report",
    description:
      "Which reports can be run and received. Each reader gets only the rows that their Form Permissions allow.",
  },
  ALERT_CREATE: {
    title: "Alert Permissions",
    name: "Alert Create",
    valueHeading: "Create",
    rowHeading: "Category or template",
    description: "On which templates alerts can be created, and anyone's alerts seen, edited, copied and deleted.",
  },
};

export type PrivilegeTableName = "Administrative" | "Template" | "Form";

function privilegeInfo(table: PrivilegeTableName, name: string, allows: string) {
  return { table, name, allows };
}

export const PRIVILEGES: Record<Privilege, ReturnType<typeof privilegeInfo>> = {
  TENANT_ADMINISTRATOR: privilegeInfo(
    "Administrative",
    "Tenant Administrator",
    "Manage settings, business units, storage, users, groups and resources, and read the audit log.",
  ),
  DATA_CONNECTION_ADMINISTRATOR: privilegeInfo(
    "Administrative",
    "Data Connection Administrator",
    "Manage data sources.",
  ),
  TEMPLATE_CATEGORY_ADMINISTRATOR: privilegeInfo(
    "Administrative",
    "Template Category Administrator",
    "Create, rename, move and delete categories. A move can change who sees forms, the mover included.",
  ),
  TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR: privilegeInfo(
    "Administrative",
    "Template and Form Group Administrator",
    "Manage the labels that sort and filter templates and forms.",
  ),
  REPORT_ADMINISTRATOR: privilegeInfo(
    "Administrative",
    "Report Administrator",
    "Build, move and schedule reports. A move can change who sees a report, the mover included.",
  ),
  SUPERVISOR: privilegeInfo("Administrative", "Supervisor", "Be chosen as someone's supervisor."),
  TEMPLATE_VIEW: privilegeInfo("Template", "Template View", "Read every template."),
  TEMPLATE_CREATE: privilegeInfo(
    "Template",
    "Template Create",
    "Create templates, and edit one's own until they are first published.",
  ),
  TEMPLATE_EDIT: privilegeInfo(
    "Template",
    "Template Edit",
    "Edit, publish, move and archive every template. A move can change who sees forms, the mover included.",
  ),
  FORM_CREATE: privilegeInfo(
    "Form",
    "Form Create",
    "Fill out the templates that name the person or one of their groups.",
  ),
  FORM_APPROVE: privilegeInfo("Form", "Form Approve", "Approve or reject the forms assigned to the person."),
};
