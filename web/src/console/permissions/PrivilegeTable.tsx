import { Checkbox, Group, Table, Text } from "@mantine/core";
import { GroupLinks } from "../ui/links";
import { Sheet } from "../ui/tables";
import { type Draft, differs } from "./draft";
import { ReadOnlyCheckbox } from "./RowCells";
import { PRIVILEGES, type Privilege, type PrivilegeTableName } from "./words";

/** A group's privileges can be edited; a user's show which groups give them. */
export type Held =
  | { privileges: Privilege[]; draft: Draft }
  | { sources: { privilege: Privilege; groups: { id: string; name: string }[] }[] };

export function PrivilegeTable({ table, held }: { table: PrivilegeTableName; held: Held }) {
  const privileges = (Object.keys(PRIVILEGES) as Privilege[]).filter((key) => PRIVILEGES[key].table === table);
  const headings = [{ title: "Permission", width: "35%" }, { title: "Allows" }];
  return (
    <Sheet
      label={`${table} privileges`}
      headings={"draft" in held ? headings : [...headings, { title: "Through", width: "22%" }]}
    >
      {privileges.map((privilege) => (
        <PrivilegeRow key={privilege} privilege={privilege} held={held} />
      ))}
    </Sheet>
  );
}

function PrivilegeRow({ privilege, held }: { privilege: Privilege; held: Held }) {
  const { name, allows } = PRIVILEGES[privilege];
  if ("draft" in held) {
    const saved = held.privileges.includes(privilege);
    const edit = held.draft.find({ privilege });
    return (
      <Table.Tr data-changed={differs(edit) || undefined}>
        <Table.Th scope="row">
          <Checkbox
            label={name}
            checked={Boolean(edit?.value ?? saved)}
            onChange={({ target }) => held.draft.edit({ privilege, saved, value: target.checked })}
          />
        </Table.Th>
        <Table.Td c="dimmed">{allows}</Table.Td>
      </Table.Tr>
    );
  }
  const groups = held.sources.find((source) => source.privilege === privilege)?.groups ?? [];
  return (
    <Table.Tr>
      <Table.Th scope="row">
        <Group gap="sm" wrap="nowrap">
          <ReadOnlyCheckbox label={name} checked={groups.length > 0} />
          <Text aria-hidden>{name}</Text>
        </Group>
      </Table.Th>
      <Table.Td c="dimmed">{allows}</Table.Td>
      <Table.Td>{groups.length > 0 ? <GroupLinks groups={groups} /> : <Text c="dimmed">No group</Text>}</Table.Td>
    </Table.Tr>
  );
}
