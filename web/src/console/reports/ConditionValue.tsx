import { MultiSelect, NativeSelect, TagsInput, TextInput } from "@mantine/core";
import { useViewer } from "../shell/viewer";
import { formatZone } from "../ui/format";
import { toInstant, toLocalTime } from "../ui/timeZones";
import type { Condition, ReportSource } from "./definition";
import { NumberValue, NumberValues } from "./NumberValue";

interface Props {
  label: string;
  source: ReportSource;
  condition: Condition;
  error?: string;
  onChange(value: unknown): void;
}

const YES_AND_NO = [
  { value: "true", label: "Yes" },
  { value: "false", label: "No" },
];

export function valueShape({ type }: ReportSource, operator: Condition["operator"]): "none" | "list" | "one" {
  if (operator === "IS_EMPTY" || operator === "IS_NOT_EMPTY") return "none";
  return operator === "IN" || (type === "MULTIPLE_CHOICE" && operator !== "CONTAINS") ? "list" : "one";
}

/**
 * Renders the input that suits the field's type and the operator. A choice shows its wording and sends its value. A
 * number is sent as a string, so that it loses no digits.
 */
export function ConditionValue({ label, source, condition, error, onChange }: Props) {
  const { timeZone } = useViewer().tenant;
  const shape = valueShape(source, condition.operator);
  const sharedProps = { "aria-label": label, error };
  const isBoolean = source.type === "BOOLEAN";
  const options = isBoolean ? YES_AND_NO : (source.options ?? []);
  const toValue = (chosen: string) => (isBoolean ? chosen === "true" : chosen);
  if (shape === "none") return null;
  if (shape === "list") {
    const value = Array.isArray(condition.value) ? condition.value.map(String) : [];
    if (source.type === "NUMBER") return <NumberValues {...sharedProps} value={value} onChange={onChange} />;
    if (options.length > 0)
      return (
        <MultiSelect {...sharedProps} data={options} value={value} onChange={(list) => onChange(list.map(toValue))} />
      );
    return (
      <TagsInput
        {...sharedProps}
        placeholder="Press Enter after each"
        splitChars={[]}
        value={value}
        onChange={onChange}
      />
    );
  }

  const value = String(condition.value ?? "");
  if (source.type === "NUMBER") return <NumberValue {...sharedProps} value={value} onChange={onChange} />;
  if (options.length > 0 && (condition.operator !== "CONTAINS" || source.type === "MULTIPLE_CHOICE")) {
    return (
      <NativeSelect
        {...sharedProps}
        required
        data={[{ value: "", label: "Choose…" }, ...options]}
        value={value}
        onChange={({ target }) => onChange(target.value ? toValue(target.value) : null)}
      />
    );
  }
  if (source.type === "DATE_TIME") {
    return (
      <TextInput
        {...sharedProps}
        required
        type="datetime-local"
        description={`Time zone: ${formatZone(timeZone)}`}
        inputWrapperOrder={["input", "description", "error"]}
        defaultValue={Number.isNaN(Date.parse(value)) ? "" : toLocalTime(value, timeZone)}
        onChange={({ target }) => onChange(toInstant(target.value, timeZone))}
      />
    );
  }
  return (
    <TextInput
      {...sharedProps}
      required
      type={source.type === "DATE" ? "date" : "text"}
      value={value}
      onChange={({ target }) => onChange(target.value)}
    />
  );
}
