import { newId } from "./ids";

const MAX_VALUE_LENGTH = 500;

export interface Choice {
  id: string;
  label: string;
  /** Forms store this value, so it outlasts any change of wording. It is null while the value follows the label. */
  keptValue: string | null;
}

interface ChoiceOption {
  value: string;
  label: string;
}

/** The last wording of each value that was published for the question. */
type PublishedLabels = ReadonlyMap<string, string> | undefined;

export function newChoice(label = ""): Choice {
  return { id: newId(), label, keptValue: null };
}

export function toChoices(options: ChoiceOption[], published: PublishedLabels): Choice[] {
  return options.map(({ value, label }) => {
    // A copy of a template has published nothing, but its corrected choices must still line up with the original's.
    const isKept = published?.has(value) || value !== label;
    return { ...newChoice(label), keptValue: isKept ? value : null };
  });
}

/** Gives each choice its value, and leaves out the new ones that are still blank. */
export function toOptions(choices: Choice[], published: PublishedLabels): ChoiceOption[] {
  const values = valuesOf(choices, published);
  return choices
    .map(({ label }, index) => ({ value: values[index] ?? "", label: label.trim() }))
    .filter(({ value }) => value);
}

/** Stops the values that have been published from following their labels. */
export function keepPublished(choices: Choice[], published: PublishedLabels): Choice[] {
  const values = valuesOf(choices, published);
  return choices.map((choice, index) => {
    const value = values[index] ?? "";
    return published?.has(value) ? { ...choice, keptValue: value } : choice;
  });
}

function valuesOf(choices: Choice[], published: PublishedLabels): string[] {
  const taken = new Set(choices.map((choice) => choice.keptValue));
  const publishedValues = new Map([...(published ?? [])].map(([value, label]) => [label, value]));

  function newValue(label: string): string {
    // A choice that was removed and is added again in the same words rejoins its old answers.
    const former = publishedValues.get(label);
    if (former !== undefined && !taken.has(former)) return former;
    let value = label;
    for (let number = 2; value && (taken.has(value) || published?.has(value)); number += 1) {
      const suffix = ` (${number})`;
      value = [...label].slice(0, MAX_VALUE_LENGTH - suffix.length).join("") + suffix;
    }
    return value;
  }

  return choices.map(({ keptValue, label }) => {
    const value = keptValue ?? newValue(label.trim());
    taken.add(value);
    return value;
  });
}

/** Pastes text over a selection in one choice. Each line after the first becomes a new choice. */
export function pasteLines(choice: Choice, text: string, start: number, end: number): Choice[] {
  const lines = (choice.label.slice(0, start) + text + choice.label.slice(end))
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  return [{ ...choice, label: lines[0] ?? "" }, ...lines.slice(1).map((line) => newChoice(line))];
}
