import { graphql } from "../../api/graphql";
import { Section } from "../ui/Page";
import type { Tab } from "../ui/PageTabs";
import { type Held, PrivilegeTable } from "./PrivilegeTable";
import { TreeTable } from "./TreeTable";

export const PrivilegeSources = graphql(`fragment PrivilegeSources on Permissions {
  privilegeSources { privilege groups { id name } }
}`);

/** The five permission tables of a group, or of a user. */
export function permissionTabs(id: string, held: Held): Tab[] {
  const draft = "draft" in held ? held.draft : undefined;
  const holder = { id, isGroup: draft !== undefined };
  return [
    {
      path: "administrative",
      label: "Administrative",
      content: (
        <Section
          title="Administrative Permissions"
          about="None implies another: a Tenant Administrator sees no form until a group grants it."
        >
          <PrivilegeTable table="Administrative" held={held} />
        </Section>
      ),
    },
    {
      path: "template",
      label: "Template",
      content: (
        <Section title="Template Permissions" about="These apply to the whole tenant.">
          <PrivilegeTable table="Template" held={held} />
        </Section>
      ),
    },
    {
      path: "form",
      label: "Form",
      content: (
        <TreeTable holder={holder} table="FORM_VIEW" draft={draft}>
          <PrivilegeTable table="Form" held={held} />
        </TreeTable>
      ),
    },
    { path: "report", label: "Report", content: <TreeTable holder={holder} table="REPORT_VIEW" draft={draft} /> },
    { path: "alert", label: "Alert", content: <TreeTable holder={holder} table="ALERT_CREATE" draft={draft} /> },
  ];
}
