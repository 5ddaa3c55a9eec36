import { ActionIcon, Button, NativeSelect, Table } from "@mantine/core";
import { PlusIcon, XIcon } from "@primer/octicons-react";
import { fieldError } from "../data/useAction";
import { Section } from "../ui/Page";
import { TableFrame } from "../ui/tables";
import { ConditionValue, valueShape } from "./ConditionValue";
import { type Condition, type Keyed, type ReportSource, sourceOptions, withKey } from "./definition";
import { operatorLabel } from "./operators";

interface Props {
  title?: string;
  /** This text is shown while there are no conditions. */
  whenNone?: string;
  sources: ReportSource[];
  error: Error | null;
  value: Keyed<Condition>[];
  onChange(conditions: Keyed<Condition>[]): void;
}

const HEADINGS = [
  { title: "Field", width: "27%" },
  { title: "Comparison", width: "24%" },
  { title: "Value" },
  { title: "Remove", hideTitle: true, width: 44 },
];

function defaultCondition({ source, operators }: ReportSource): Condition {
  return { source, operator: operators[0] ?? "IS_NOT_EMPTY", value: null };
}

export function Conditions({
  title = "Conditions",
  whenNone = "None: every submitted form counts.",
  sources,
  error,
  value: conditions,
  onChange,
}: Props) {
  const defaultSource = sources.find(({ source }) => !source.startsWith("$")) ?? sources[0];
  return (
    <Section
      title={title}
      description={conditions.length > 0 ? "A form must meet all of them." : whenNone}
      actions={
        defaultSource && (
          <Button
            variant="default"
            leftSection={<PlusIcon />}
            onClick={() => onChange([...conditions, withKey(defaultCondition(defaultSource))])}
          >
            Add condition
          </Button>
        )
      }
    >
      {conditions.length > 0 && (
        <TableFrame label="Conditions" headings={HEADINGS} className="editor">
          {conditions.map((condition, index) => {
            const name = `condition ${index + 1}`;
            const updateCondition = (changes: Partial<Condition>) =>
              onChange(conditions.with(index, { ...condition, ...changes }));
            const findSource = (sourceName: string) => sources.find(({ source }) => source === sourceName);
            const source = findSource(condition.source);
            const errorFor = (field: string) => fieldError(error, `conditions.${index}.${field}`);
            function changeOperator(operator: Condition["operator"]) {
              const keepsValue = source && valueShape(source, operator) === valueShape(source, condition.operator);
              updateCondition({ operator, value: keepsValue ? condition.value : null });
            }
            return (
              <Table.Tr key={condition.key}>
                <Table.Td>
                  <NativeSelect
                    aria-label={`Field of ${name}`}
                    data={sourceOptions(sources, condition.source)}
                    error={errorFor("source")}
                    value={condition.source}
                    onChange={({ target }) => {
                      const chosen = findSource(target.value);
                      if (chosen) updateCondition(defaultCondition(chosen));
                    }}
                  />
                </Table.Td>
                <Table.Td>
                  <NativeSelect
                    aria-label={`Comparison of ${name}`}
                    data={(source?.operators ?? [condition.operator]).map((value) => ({
                      value,
                      label: operatorLabel(value, source?.type),
                    }))}
                    error={errorFor("operator")}
                    value={condition.operator}
                    onChange={({ target }) => changeOperator(target.value as Condition["operator"])}
                  />
                </Table.Td>
                <Table.Td>
                  {source && (
                    <ConditionValue
                      key={source.source}
                      label={`Value of ${name}`}
                      source={source}
                      condition={condition}
                      error={errorFor("value")}
                      onChange={(value) => updateCondition({ value })}
                    />
                  )}
                </Table.Td>
                <Table.Td>
                  <ActionIcon
                    variant="subtle"
                    color="gray"
                    aria-label={`Remove ${name}`}
                    onClick={() => onChange(conditions.toSpliced(index, 1))}
                  >
                    <XIcon />
                  </ActionIcon>
                </Table.Td>
              </Table.Tr>
            );
          })}
        </TableFrame>
      )}
    </Section>
  );
}
