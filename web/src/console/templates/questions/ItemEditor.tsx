import { ActionIcon, Button, Checkbox, Group, NativeSelect, Stack, Text, Textarea, TextInput } from "@mantine/core";
import { ArrowDownIcon, ArrowUpIcon, DuplicateIcon, PlusIcon, TrashIcon } from "@primer/octicons-react";
import type { ChangeEvent } from "react";
import type { History } from "../draft/history";
import { type Item, isQuestion, type Question } from "../draft/items";
import { ALL_KINDS, hasChoices, KINDS, type Kind, kindOf } from "../draft/kinds";
import { AddMenu } from "./AddMenu";
import { ChoicesInput } from "./ChoicesInput";
import { DataSourceInput } from "./DataSourceInput";
import { KeyInput } from "./KeyInput";
import { useMove } from "./Sortable";

interface Props {
  item: Item;
  history: History;
  onChange(changes: Partial<Question>): void;
  onAddBelow(kind: Item["kind"]): void;
  onDuplicate(): void;
  onRemove(): void;
}

const KIND_OPTIONS = ALL_KINDS.map((kind) => ({ value: kind, label: KINDS[kind].name }));

export function ItemEditor({ item, history, onChange, onAddBelow, onDuplicate, onRemove }: Props) {
  const move = useMove();
  const textProps = (part: "label" | "help" | "minimum" | "maximum", value: string) => ({
    value,
    error: item.problems[part],
    onChange: ({ target }: ChangeEvent<{ value: string }>) => onChange({ [part]: target.value }),
  });
  const question = isQuestion(item) ? item : null;

  return (
    <Stack className="item-details" gap="sm">
      <div className="field-row">
        <TextInput
          label={question ? "Question" : "Heading"}
          required
          flex="3 1 14rem"
          {...textProps("label", item.label)}
        />
        {question && (
          <NativeSelect
            label="Type"
            flex="1 1 9.5rem"
            data={KIND_OPTIONS}
            value={question.kind}
            onChange={({ target }) => onChange({ kind: target.value as Kind })}
          />
        )}
      </div>
      {question && <TypeWarning question={question} history={history} />}
      {question?.kind === "number" && (
        <Group grow align="flex-start">
          <TextInput label="Minimum" placeholder="None" {...textProps("minimum", question.minimum)} />
          <TextInput label="Maximum" placeholder="None" {...textProps("maximum", question.maximum)} />
        </Group>
      )}
      {question && hasChoices(question.kind) && (
        <ChoicesInput
          choices={question.choices}
          error={item.problems.choices}
          onChange={(choices) => onChange({ choices })}
        />
      )}
      {question?.kind === "lookup" && (
        <DataSourceInput
          id={question.dataSourceId}
          error={item.problems.dataSourceId}
          onChange={(dataSourceId) => onChange({ dataSourceId })}
        />
      )}
      <Textarea label="Help text" rows={2} resize="vertical" {...textProps("help", item.help)} />
      {question && (
        <>
          <Checkbox
            label="Required"
            checked={question.required}
            onChange={({ target }) => onChange({ required: target.checked })}
          />
          <KeyInput question={question} history={history} onChange={onChange} />
        </>
      )}
      <Group className="item-actions" gap={4}>
        <AddMenu withHeading onAdd={onAddBelow}>
          <Button variant="subtle" size="compact-sm" fw={500} mr="auto" leftSection={<PlusIcon />}>
            Add below
          </Button>
        </AddMenu>
        {(
          [
            ["Move up", ArrowUpIcon, () => move(item.id, -1)],
            ["Move down", ArrowDownIcon, () => move(item.id, 1)],
            ["Duplicate", DuplicateIcon, onDuplicate],
            ["Remove", TrashIcon, onRemove],
          ] as const
        ).map(([label, Icon, run]) => (
          <ActionIcon
            key={label}
            variant="subtle"
            color="gray"
            size="input-sm"
            aria-label={label}
            title={label}
            onClick={run}
          >
            <Icon />
          </ActionIcon>
        ))}
      </Group>
    </Stack>
  );
}

function TypeWarning({ question, history }: { question: Question; history: History }) {
  const published = history.get(question.key);
  if (!published || published.field.type === KINDS[question.kind].type) return null;
  return (
    <Text className="item-warning" size="xs" role="status">
      Version {published.version} asked this as “{KINDS[kindOf(published.field)].name}”. Reports and alerts that use it
      may need changing. If it is a different question, give it a new key.
    </Text>
  );
}
