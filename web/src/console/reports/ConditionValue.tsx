import { MultiSelect, NativeSelect, TagsInput, TextInput } from "@mantine/core";
import type { Condition, ReportSource } from "./definition";

interface Props {
  label: string;
  source: ReportSource;
  condition: Condition;
  error?: string;
  onChange(value: unknown): void;
}

export function valueShape({ type }: ReportSource, operator: Condition["operator"]): "none" | "list" | "one" {
  if (operator === "IS_EMPTY" || operator === "IS_NOT_EMPTY") return "none";
  return operator === "IN" || (type === "MULTIPLE_CHOICE" && operator !== "CONTAINS") ? "list" : "one";
}

/**
 * Renders the input that suits the field's type and the operator. A number is sent as the string that was typed, so
 * that it loses no digits.
 */
export function ConditionValue({ label, source, condition, error, onChange }: Props) {
  const shape = valueShape(source, condition.operator);
  const sharedProps = { "aria-label": label, error };
  if (shape === "none") return null;
  if (shape === "list") {
    const value = Array.isArray(condition.value) ? condition.value.map(String) : [];
    if (source.choices?.length)
      return <MultiSelect {...sharedProps} data={source.choices} value={value} onChange={onChange} />;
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
  if (source.type === "BOOLEAN") {
    const data = [
      { value: "", label: "Choose…" },
      { value: "true", label: "Yes" },
      { value: "false", label: "No" },
    ];
    return (
      <NativeSelect
        {...sharedProps}
        required
        data={data}
        value={value}
        onChange={({ target }) => onChange(target.value ? target.value === "true" : null)}
      />
    );
  }
  if (source.choices?.length && (condition.operator !== "CONTAINS" || source.type === "MULTIPLE_CHOICE")) {
    return (
      <NativeSelect
        {...sharedProps}
        required
        data={[{ value: "", label: "Choose…" }, ...source.choices]}
        value={value}
        onChange={({ target }) => onChange(target.value)}
      />
    );
  }
  if (source.type === "DATE_TIME") {
    return (
      <TextInput
        {...sharedProps}
        key={source.source}
        required
        type="datetime-local"
        defaultValue={value && toLocalInputValue(new Date(value))}
        onChange={({ target }) => onChange(target.value && new Date(target.value).toISOString())}
      />
    );
  }
  return (
    <TextInput
      {...sharedProps}
      required
      type={source.type === "DATE" ? "date" : "text"}
      inputMode={source.type === "NUMBER" ? "decimal" : undefined}
      value={value}
      onChange={({ target }) => onChange(target.value)}
    />
  );
}

function toLocalInputValue(instant: Date): string {
  return new Date(instant.getTime() - instant.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}
