import { Checkbox, Group, Table, Text } from "@mantine/core";
import { GroupLinks } from "../ui/links";
import { TableFrame } from "../ui/tables";
import { type Draft, isChanged } from "./draft";
import { PRIVILEGES, type Privilege, type PrivilegeTableName } from "./labels";
import { ReadOnlyCheckbox } from "./RowCells";

/** A group's privileges are editable through a draft. A user's are read-only, and list the groups that grant them. */
export type PrivilegeData =
  | { privileges: Privilege[]; draft: Draft }
  | { sources: { privilege: Privilege; groups: { id: string; name: string }[] }[] };

export function PrivilegeTable({ table, privilegeData }: { table: PrivilegeTableName; privilegeData: PrivilegeData }) {
  const privileges = (Object.keys(PRIVILEGES) as Privilege[]).filter((key) => PRIVILEGES[key].table === table);
  const headings = [{ title: "Permission", width: "35%" }, { title: "Allows" }];
  return (
    <TableFrame
      label={`${table} privileges`}
      className="card-rows"
      headings={"draft" in privilegeData ? headings : [...headings, { title: "Through", width: "22%" }]}
    >
      {privileges.map((privilege) => (
        <PrivilegeRow key={privilege} privilege={privilege} privilegeData={privilegeData} />
      ))}
    </TableFrame>
  );
}

function PrivilegeRow({ privilege, privilegeData }: { privilege: Privilege; privilegeData: PrivilegeData }) {
  const { name, allows } = PRIVILEGES[privilege];
  if ("draft" in privilegeData) {
    const saved = privilegeData.privileges.includes(privilege);
    const edit = privilegeData.draft.find({ privilege });
    return (
      <Table.Tr data-changed={isChanged(edit) || undefined}>
        <Table.Th scope="row">
          <Checkbox
            label={name}
            checked={Boolean(edit?.value ?? saved)}
            onChange={({ target }) => privilegeData.draft.edit({ privilege, saved, value: target.checked })}
          />
        </Table.Th>
        <Table.Td c="dimmed">{allows}</Table.Td>
      </Table.Tr>
    );
  }
  const groups = privilegeData.sources.find((source) => source.privilege === privilege)?.groups ?? [];
  return (
    <Table.Tr>
      <Table.Th scope="row">
        <Group gap="sm" wrap="nowrap">
          <ReadOnlyCheckbox label={name} checked={groups.length > 0} />
          <Text aria-hidden>{name}</Text>
        </Group>
      </Table.Th>
      <Table.Td c="dimmed">{allows}</Table.Td>
      <Table.Td data-label="Through">
        <div>{groups.length > 0 ? <GroupLinks groups={groups} /> : <Text c="dimmed">No group</Text>}</div>
      </Table.Td>
    </Table.Tr>
  );
}
