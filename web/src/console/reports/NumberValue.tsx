import { TagsInput, TextInput } from "@mantine/core";
import { useState } from "react";
import { formatLocalNumber, parseLocalNumber } from "../fields/numbers";

interface Props<Value> {
  "aria-label": string;
  error?: string;
  value: Value;
  onChange(value: Value): void;
}

const advice = () => `Give a number, written like ${formatLocalNumber("1234.5")}.`;

/**
 * Reads a number, also as the tables beside a condition show it. They write a thousand as "1.000" in German, which a
 * form's field refuses because a phone's keypad may have forced that mark on its writer.
 */
function parseShownNumber(text: string): string | null {
  const whole = text.replace(/[^-\d]/g, "");
  const isAsShown = /\d/.test(whole) && Number(whole).toLocaleString() === text.trim();
  return parseLocalNumber(isAsShown ? whole : text);
}

/** Takes a number as the browser's language writes it, and gives it as the API's exact decimal. */
export function NumberValue({ value, onChange, error, ...input }: Props<string>) {
  const [typed, setTyped] = useState<string>();
  const [isChecked, setIsChecked] = useState(false);
  const text = typed !== undefined && (parseShownNumber(typed) ?? "") === value ? typed : formatLocalNumber(value);
  const problem = text !== "" && value === "" ? advice() : undefined;
  return (
    <TextInput
      {...input}
      // This stops the form from being submitted, as `required` does.
      ref={(element) => element?.setCustomValidity(problem ?? "")}
      required
      inputMode="decimal"
      error={(isChecked && problem) || error}
      value={text}
      onChange={({ target }) => {
        setTyped(target.value);
        setIsChecked(false);
        onChange(parseShownNumber(target.value) ?? "");
      }}
      onBlur={() => setIsChecked(true)}
    />
  );
}

export function NumberValues({ value, onChange, error, ...input }: Props<string[]>) {
  const [refused, setRefused] = useState<string>();
  return (
    <TagsInput
      {...input}
      placeholder="Press Enter after each"
      splitChars={[]}
      error={refused ? `“${refused}” was not added. ${advice()}` : error}
      value={value.map((decimal) => formatLocalNumber(decimal))}
      onChange={(texts) => {
        setRefused(texts.find((text) => parseShownNumber(text) === null));
        onChange([...new Set(texts.flatMap((text) => parseShownNumber(text) ?? []))]);
      }}
    />
  );
}
