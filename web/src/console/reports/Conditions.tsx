import { ActionIcon, Button, NativeSelect, Table } from "@mantine/core";
import { PlusIcon, XIcon } from "@primer/octicons-react";
import { errorAt } from "../data/useAction";
import { Section } from "../ui/Page";
import { Sheet } from "../ui/tables";
import { ConditionValue, shapeOf } from "./ConditionValue";
import { type Condition, type Keyed, keyed, type ReportSource, sourceChoices } from "./definition";
import { OPERATORS } from "./operators";

interface Props {
  sources: ReportSource[];
  error: Error | null;
  value: Keyed<Condition>[];
  onChange(conditions: Keyed<Condition>[]): void;
}

const HEADINGS = [
  { title: "Field", width: "27%" },
  { title: "Comparison", width: "24%" },
  { title: "Value" },
  { title: "Remove", unlabelled: true, width: 44 },
];

function conditionOn({ source, operators }: ReportSource): Condition {
  return { source, operator: operators[0] ?? "IS_NOT_EMPTY", value: null };
}

export function Conditions({ sources, error, value: conditions, onChange }: Props) {
  const first = sources.find(({ source }) => !source.startsWith("$")) ?? sources[0];
  return (
    <Section
      title="Conditions"
      about={conditions.length > 0 ? "A form must meet all of them." : "None: every submitted form counts."}
      actions={
        first && (
          <Button
            variant="default"
            leftSection={<PlusIcon />}
            onClick={() => onChange([...conditions, keyed(conditionOn(first))])}
          >
            Add condition
          </Button>
        )
      }
    >
      {conditions.length > 0 && (
        <Sheet label="Conditions" headings={HEADINGS} className="editor">
          {conditions.map((condition, place) => {
            const name = `condition ${place + 1}`;
            const replace = (changes: Partial<Condition>) =>
              onChange(conditions.with(place, { ...condition, ...changes }));
            const sourceNamed = (wanted: string) => sources.find(({ source }) => source === wanted);
            const source = sourceNamed(condition.source);
            const problem = (field: string) => errorAt(error, `conditions.${place}.${field}`);
            function changeOperator(operator: Condition["operator"]) {
              const keepsValue = source && shapeOf(source, operator) === shapeOf(source, condition.operator);
              replace({ operator, value: keepsValue ? condition.value : null });
            }
            return (
              <Table.Tr key={condition.key}>
                <Table.Td>
                  <NativeSelect
                    aria-label={`Field of ${name}`}
                    data={sourceChoices(sources, condition.source)}
                    error={problem("source")}
                    value={condition.source}
                    onChange={({ target }) => {
                      const chosen = sourceNamed(target.value);
                      if (chosen) replace(conditionOn(chosen));
                    }}
                  />
                </Table.Td>
                <Table.Td>
                  <NativeSelect
                    aria-label={`Comparison of ${name}`}
                    data={(source?.operators ?? [condition.operator]).map((value) => ({
                      value,
                      label: OPERATORS[value],
                    }))}
                    error={problem("operator")}
                    value={condition.operator}
                    onChange={({ target }) => changeOperator(target.value as Condition["operator"])}
                  />
                </Table.Td>
                <Table.Td>
                  {source && (
                    <ConditionValue
                      label={`Value of ${name}`}
                      source={source}
                      condition={condition}
                      error={problem("value")}
                      onChange={(value) => replace({ value })}
                    />
                  )}
                </Table.Td>
                <Table.Td>
                  <ActionIcon
                    variant="subtle"
                    color="gray"
                    aria-label={`Remove ${name}`}
                    onClick={() => onChange(conditions.toSpliced(place, 1))}
                  >
                    <XIcon />
                  </ActionIcon>
                </Table.Td>
              </Table.Tr>
            );
          })}
        </Sheet>
      )}
    </Section>
  );
}
