import { Button, Table, TextInput } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { EntryButtons } from "../ui/EntryButtons";
import { Section } from "../ui/Page";
import { TableFrame } from "../ui/tables";
import type { ResourceAction } from "./resourceType";

const MAX_ACTIONS = 32;
const HEADINGS = [{ title: "Key" }, { title: "Heading" }, { title: "Move or remove", hideTitle: true, width: 92 }];

let lastId = 0;

/** Grants and applications know an action by its key, so a saved action keeps it. */
export function actionEntry(saved?: ResourceAction) {
  lastId += 1;
  return { id: lastId, isSaved: saved !== undefined, key: saved?.key ?? "", label: saved?.label ?? "" };
}

type Entry = ReturnType<typeof actionEntry>;

interface Props {
  value: Entry[];
  onChange(actions: Entry[]): void;
}

export function ActionList({ value: actions, onChange }: Props) {
  return (
    <Section
      title="Actions"
      description="Each is a column of the table, and none implies another. One that has grants cannot be removed."
      actions={
        actions.length < MAX_ACTIONS && (
          <Button variant="default" leftSection={<PlusIcon />} onClick={() => onChange([...actions, actionEntry()])}>
            Add action
          </Button>
        )
      }
    >
      <TableFrame label="Actions" headings={HEADINGS} className="editor">
        {actions.map((action, index) => {
          const name = `action ${index + 1}`;
          const fieldProps = (field: "key" | "label") => ({
            value: action[field],
            onChange: ({ target }: { target: { value: string } }) =>
              onChange(actions.with(index, { ...action, [field]: target.value })),
          });
          return (
            <Table.Tr key={action.id}>
              <Table.Td>
                <TextInput
                  aria-label={`Key of ${name}`}
                  placeholder="A key, such as view"
                  required
                  readOnly={action.isSaved}
                  variant={action.isSaved ? "filled" : undefined}
                  {...fieldProps("key")}
                />
              </Table.Td>
              <Table.Td data-label="Heading">
                <TextInput aria-label={`Heading of ${name}`} placeholder="The key" {...fieldProps("label")} />
              </Table.Td>
              <Table.Td>
                <EntryButtons name={name} index={index} entries={actions} onChange={onChange} />
              </Table.Td>
            </Table.Tr>
          );
        })}
      </TableFrame>
    </Section>
  );
}
