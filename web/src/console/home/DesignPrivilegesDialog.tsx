import { Checkbox, List, NativeSelect, Text } from "@mantine/core";
import { useState } from "react";
import { graphql, type Schema } from "../../api/graphql";
import { request, useApiQuery } from "../data/queries";
import { PRIVILEGES, type Privilege } from "../permissions/labels";
import { FormDialog } from "../ui/dialogs";
import { formatCount } from "../ui/format";
import { QueryResult } from "../ui/states";

const OwnGroups = graphql(`query OwnGroups {
  me { groups { id name version memberCount permissions { privileges tables } } }
}`);
const GrantDesignPrivileges =
  graphql(`mutation GrantDesignPrivileges($id: ID!, $changes: PermissionChanges!, $version: Int!) {
  changePermissions(groupId: $id, changes: $changes, expectedVersion: $version) { id }
}`);

const DESIGN_PRIVILEGES: Privilege[] = [
  "TEMPLATE_CREATE",
  "TEMPLATE_EDIT",
  "TEMPLATE_CATEGORY_ADMINISTRATOR",
  "TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR",
  "DATA_CONNECTION_ADMINISTRATOR",
  "REPORT_ADMINISTRATOR",
];
const GRANTS_ON_ALL: (Schema<"GrantInput"> & { label: string })[] = [
  { table: "FORM_VIEW", itemId: "ALL", scope: "ORGANIZATION", label: "Form View on All, for the whole Organization" },
  { table: "REPORT_VIEW", itemId: "ALL", label: "Report View on All" },
  { table: "ALERT_CREATE", itemId: "ALL", label: "Alert Create on All" },
];

/** Gives one of the administrator's own groups what it takes to design templates and reports. */
export function DesignPrivilegesDialog() {
  const query = useApiQuery(OwnGroups, {});
  const [chosenId, setChosenId] = useState<string>();
  const [includesGrants, setIncludesGrants] = useState(true);
  const groups = query.data?.me?.groups ?? [];
  const group =
    groups.find(({ id }) => id === chosenId) ??
    groups.find(({ permissions }) => permissions?.privileges.includes("TENANT_ADMINISTRATOR"));
  const privileges = DESIGN_PRIVILEGES.filter((privilege) => !group?.permissions?.privileges.includes(privilege));
  // A table in which the group already has grants was set up on purpose, so it is left alone.
  const grants = GRANTS_ON_ALL.filter(({ table }) => !group?.permissions?.tables.includes(table));
  const changes = { grant: privileges, set: includesGrants ? grants.map(({ label, ...grant }) => grant) : [] };
  return (
    <FormDialog
      title="Get the privileges to design"
      submitLabel={group ? `Grant to ${group.name}` : "Grant"}
      disabled={!group}
      successMessage="Privileges granted"
      submit={async () => group && request(GrantDesignPrivileges, { id: group.id, version: group.version, changes })}
    >
      <QueryResult query={query}>
        {() =>
          group && (
            <>
              {groups.length > 1 && (
                <NativeSelect
                  label="Group"
                  data={groups.map(({ id, name }) => ({ value: id, label: name }))}
                  value={group.id}
                  onChange={({ target }) => setChosenId(target.value)}
                />
              )}
              <Text>
                Your group <b>{group.name}</b>, which has {formatCount(group.memberCount ?? 0, "member")}, gets these
                privileges:
              </Text>
              <List size="sm">
                {privileges.map((privilege) => (
                  <List.Item key={privilege}>{PRIVILEGES[privilege].name}</List.Item>
                ))}
              </List>
              {grants.length > 0 && (
                <Checkbox
                  label="Also let its members see every form and report"
                  description={`${grants.map(({ label }) => label).join(". ")}. A designer needs these to read forms, run reports and create alerts.`}
                  checked={includesGrants}
                  onChange={({ target }) => setIncludesGrants(target.checked)}
                />
              )}
              <Text c="dimmed">You can change any of this later, under User groups.</Text>
            </>
          )
        }
      </QueryResult>
    </FormDialog>
  );
}
