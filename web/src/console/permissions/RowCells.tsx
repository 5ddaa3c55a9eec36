import "./permissions.css";
import { Checkbox, Group, NativeSelect, Table, Text, VisuallyHidden } from "@mantine/core";
import { type ReactNode, useId } from "react";
import { useDialog } from "../ui/dialogs";
import { selectOptions } from "../ui/format";
import { RowButton } from "../ui/RowButton";
import type { Draft, RowValue } from "./draft";
import { SCOPE_LABELS, type Scope, TABLES, type TableName } from "./labels";
import type { Row } from "./rows";
import { WhyDialog } from "./WhyDialog";

interface Props {
  row: Row;
  table: TableName;
}

export function EditableCells({ row, table, draft }: Props & { draft: Draft }) {
  const textId = useId();
  // The draft's value is shown immediately. The labels of the affected rows update with the server's next response.
  const value = draft.find({ table, itemId: row.id })?.value ?? row.saved;
  const change = (next: RowValue) =>
    draft.edit({ table, itemId: row.id, name: row.name, saved: row.saved, value: next });
  const checkedValue = table === "FORM_VIEW" ? (row.scope ?? "BUSINESS_UNIT") : true;

  return (
    <Table.Td className="grant">
      <Group gap="sm" wrap="nowrap">
        <Checkbox
          aria-label={`${TABLES[table].valueHeading}: ${row.name}`}
          aria-describedby={textId}
          checked={value !== false}
          disabled={!row.editable && value === false}
          onChange={({ target }) => change(target.checked && checkedValue)}
        />
        {typeof value === "string" && (
          <NativeSelect
            aria-label={`Scope: ${row.name}`}
            className="scope"
            data={selectOptions(SCOPE_LABELS)}
            value={value}
            onChange={({ target }) => change(target.value as Scope)}
          />
        )}
        <Group id={textId} gap="0 12px" align="baseline">
          {value === true && <Text>{TABLES[table].valueHeading}</Text>}
          {value === false && row.state === "INHERITED" && <InheritedLabel label={row.label} />}
          {value === false && row.blockedBy && (
            <Text size="xs" c="dimmed">
              Clear “{row.blockedBy.itemName}” first to check this row
            </Text>
          )}
        </Group>
      </Group>
    </Table.Td>
  );
}

export function ReadOnlyCells({ row, table, userId }: Props & { userId: string }) {
  return (
    <>
      <ReadOnlyCell name={`${TABLES[table].valueHeading}: ${row.name}`} cell={row} />
      <WhyCell rowName={row.name} dialog={<WhyDialog userId={userId} table={table} row={row} />} />
    </>
  );
}

export function ReadOnlyCell({ name, cell }: { name: string; cell?: Pick<Row, "state" | "label"> }) {
  return (
    <Table.Td className="grant">
      <Group gap="sm" wrap="nowrap">
        <ReadOnlyCheckbox label={name} checked={cell?.state === "EXPLICIT"} />
        {cell?.state === "INHERITED" ? <InheritedLabel label={cell.label} /> : <Text>{cell?.label}</Text>}
      </Group>
    </Table.Td>
  );
}

export const WHY_HEADING = { title: "Why", hideTitle: true, width: 90 };

export function WhyCell({ rowName, dialog }: { rowName: string; dialog: ReactNode }) {
  const showDialog = useDialog();
  return (
    <Table.Td ta="right" className="why">
      <RowButton label="Why?" rowName={rowName} onClick={() => showDialog(dialog)} />
    </Table.Td>
  );
}

export function ReadOnlyCheckbox({ label, checked }: { label: string; checked: boolean }) {
  return <Checkbox aria-label={label} className="read-only" checked={checked} disabled readOnly />;
}

export function InheritedLabel({ id, label }: { id?: string; label: string | null }) {
  return (
    <Text id={id} c="dimmed">
      <VisuallyHidden>Inherited: </VisuallyHidden>
      {label}
    </Text>
  );
}
