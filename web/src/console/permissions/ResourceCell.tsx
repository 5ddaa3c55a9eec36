import { Checkbox, Combobox, Group, Input, Menu, Table } from "@mantine/core";
import { useId } from "react";
import type { ResourceAction, ResourceType } from "../resources/resourceType";
import { type Draft, isChanged } from "./draft";
import { type Grant, grantLabel, SCOPE_LABELS, type Scope } from "./labels";
import { InheritedLabel } from "./RowCells";
import type { ResourceRow } from "./resourceRows";

const NARROWEST_SCOPE: Grant = { scope: "BUSINESS_UNIT", own: false };
const GRANTS: Grant[] = [
  { scope: null, own: true },
  ...(Object.keys(SCOPE_LABELS) as Scope[]).flatMap((scope) => [false, true].map((own) => ({ scope, own }))),
];

interface Props {
  type: ResourceType;
  action: ResourceAction;
  row: ResourceRow;
  draft: Draft;
}

/** Edits what a group grants for one action on one resource. */
export function EditableCell({ type, action, row, draft }: Props) {
  const textId = useId();
  const cell = row.cells.get(action.key);
  const target = { type, action, key: row.id };
  const edit = draft.find(target);
  const saved = cell?.saved ?? false;
  // The draft's value is shown immediately. The labels of the affected rows update with the server's next response.
  const value = edit?.value ?? saved;
  const change = (next: Grant | false) => draft.edit({ ...target, name: row.name, saved, value: next });
  const name = `${action.label}: ${row.name}`;
  const inherited = !value && cell?.state === "INHERITED" ? cell : null;

  return (
    <Table.Td className="grant" data-changed={isChanged(edit) || undefined}>
      <Group gap="sm" wrap="nowrap">
        <Checkbox
          aria-label={name}
          aria-describedby={inherited ? textId : undefined}
          checked={value !== false}
          onChange={({ target }) => change(target.checked && (cell?.grant ?? NARROWEST_SCOPE))}
        />
        {value && <GrantMenu name={name} value={value} onChange={change} />}
        {inherited && <InheritedLabel id={textId} label={inherited.label} />}
      </Group>
    </Table.Td>
  );
}

/** A native select cannot wrap its text, and the longest value is wider than a column. */
function GrantMenu({ name, value, onChange }: { name: string; value: Grant; onChange(value: Grant): void }) {
  const current = grantLabel(value);
  // Own adds nothing to Organization, so the two are offered together only where they are already granted.
  const offered = GRANTS.filter(
    (grant) => !(grant.scope === "ORGANIZATION" && grant.own) || grantLabel(grant) === current,
  );
  return (
    <Menu position="bottom-start" shadow="md" withInitialFocusPlaceholder={false}>
      <Menu.Target>
        <Input
          component="button"
          type="button"
          className="scope"
          aria-label={`${current}, for ${name}`}
          multiline
          pointer
          rightSection={<Combobox.Chevron />}
          rightSectionPointerEvents="none"
        >
          {current}
        </Input>
      </Menu.Target>
      <Menu.Dropdown maw="calc(100vw - 16px)">
        <Menu.RadioGroup value={current}>
          {offered.map((grant) => (
            <Menu.RadioItem
              key={grantLabel(grant)}
              value={grantLabel(grant)}
              closeMenuOnClick
              onChange={() => onChange(grant)}
            >
              {grantLabel(grant)}
            </Menu.RadioItem>
          ))}
        </Menu.RadioGroup>
      </Menu.Dropdown>
    </Menu>
  );
}
