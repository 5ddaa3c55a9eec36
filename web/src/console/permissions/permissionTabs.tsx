import { graphql } from "../../api/graphql";
import { Section } from "../ui/Page";
import type { Tab } from "../ui/PageTabs";
import { type PrivilegeData, PrivilegeTable } from "./PrivilegeTable";
import { type ResourceTypes, resourceTabs } from "./resourceTabs";
import { TreeTable } from "./TreeTable";

export const PrivilegeSources = graphql(`fragment PrivilegeSources on Permissions {
  privilegeSources { privilege groups { id name } }
}`);

/** Builds a tab for each permission table of the group or user with this id. */
export function permissionTabs(id: string, privilegeData: PrivilegeData, types: ResourceTypes): Tab[] {
  const draft = "draft" in privilegeData ? privilegeData.draft : undefined;
  const principal = { id, isGroup: draft !== undefined };
  return [
    {
      path: "administrative",
      label: "Administrative",
      content: (
        <Section
          title="Administrative Permissions"
          description="None implies another: a Tenant Administrator sees no form until a group grants it."
        >
          <PrivilegeTable table="Administrative" privilegeData={privilegeData} />
        </Section>
      ),
    },
    {
      path: "template",
      label: "Template",
      content: (
        <Section title="Template Permissions" description="These apply to the whole tenant.">
          <PrivilegeTable table="Template" privilegeData={privilegeData} />
        </Section>
      ),
    },
    {
      path: "form",
      label: "Form",
      content: (
        <TreeTable principal={principal} table="FORM_VIEW" draft={draft}>
          <PrivilegeTable table="Form" privilegeData={privilegeData} />
        </TreeTable>
      ),
    },
    { path: "report", label: "Report", content: <TreeTable principal={principal} table="REPORT_VIEW" draft={draft} /> },
    { path: "alert", label: "Alert", content: <TreeTable principal={principal} table="ALERT_CREATE" draft={draft} /> },
    ...resourceTabs({ principal, types, draft }),
  ];
}
