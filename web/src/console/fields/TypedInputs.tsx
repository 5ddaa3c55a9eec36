import { ActionIcon, Textarea, TextInput } from "@mantine/core";
import type { ChangeEvent, FocusEvent } from "react";
import { useViewer } from "../shell/viewer";
import { formatZone } from "../ui/format";
import { toLocalTime } from "../ui/timeZones";
import { asText, type InputProps, labelProps, UNFINISHED_DATE } from "./answers";
import { isInstant } from "./clockTime";
import { describeBounds } from "./numbers";

function textProps(props: InputProps) {
  return {
    ...labelProps(props),
    value: asText(props.answer),
    // The browser would otherwise suggest one person's answers to the device's next user.
    autoComplete: "off",
    onChange: ({ target }: ChangeEvent<{ value: string }>) => props.onChange(target.value),
  };
}

function withHint(help: string | null, hint: string | undefined): string {
  return [help, hint].filter(Boolean).join("\n");
}

export function TextAnswer(props: InputProps) {
  if (props.field.appearance === "MULTILINE") return <Textarea {...textProps(props)} autosize minRows={3} />;
  return <TextInput {...textProps(props)} />;
}

export function NumberAnswer(props: InputProps) {
  const { field, onChange } = props;
  const text = asText(props.answer);
  const bounds = describeBounds(field);
  // The iPhone's decimal keypad has no minus key.
  const signButton = (!field.minimum || field.minimum.startsWith("-")) && (
    <ActionIcon
      variant="subtle"
      color="gray"
      size={42}
      aria-label="Change the sign"
      onClick={() => onChange(text.startsWith("-") ? text.slice(1) : `-${text}`)}
    >
      ±
    </ActionIcon>
  );
  return (
    <TextInput
      {...textProps(props)}
      description={withHint(field.help, bounds && bounds.charAt(0).toUpperCase() + bounds.slice(1))}
      inputMode="decimal"
      rightSection={signButton}
      rightSectionWidth={44}
    />
  );
}

export function DateAnswer(props: InputProps) {
  const { timeZone } = useViewer().tenant;
  const hasTime = props.field.type === "DATE_TIME";
  const text = asText(props.answer);
  function read({ target }: ChangeEvent<HTMLInputElement> | FocusEvent<HTMLInputElement>) {
    props.onChange(target.validity.badInput ? UNFINISHED_DATE : target.value);
  }
  return (
    <TextInput
      {...textProps(props)}
      type={hasTime ? "datetime-local" : "date"}
      description={withHint(props.field.help, hasTime ? `Time zone: ${formatZone(timeZone)}` : undefined)}
      max={hasTime ? "9999-12-31T23:59" : "9999-12-31"}
      value={text === UNFINISHED_DATE ? "" : isInstant(text) ? toLocalTime(text, timeZone) : text}
      onChange={read}
      // Filling in or clearing part of a date fires no change event.
      onBlur={(event) => event.target.validity.badInput !== (text === UNFINISHED_DATE) && read(event)}
    />
  );
}
