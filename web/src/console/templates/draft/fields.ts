// This module converts between the API's fields and the designer's items.
import type { Schema } from "../../../api/graphql";
import type { Field } from "../../fields/field";
import { formatLocalNumber, parseLocalNumber } from "../../fields/numbers";
import { newChoice, toChoices, toOptions } from "./choices";
import type { History } from "./history";
import { newId } from "./ids";
import { type Heading, type Item, isQuestion, type Question } from "./items";
import { isKeyFromLabel } from "./keys";
import { hasChoices, KINDS, kindOf } from "./kinds";

export function toItems(fields: Field[], history: History): Item[] {
  return fields.flatMap((field): Item[] => {
    const { key, label, section, options } = field;
    const published = history.get(key);
    const question: Question = {
      id: newId(),
      kind: kindOf(field),
      label,
      help: field.help ?? "",
      key,
      keyFollowsLabel: !published && isKeyFromLabel(key, label),
      publishedKey: published ? key : null,
      required: field.required,
      minimum: field.minimum ? formatLocalNumber(field.minimum) : "",
      maximum: field.maximum ? formatLocalNumber(field.maximum) : "",
      choices: options ? toChoices(options, published?.choiceLabels) : [newChoice()],
      dataSourceId: field.dataSourceId,
      problems: {},
    };
    if (!section) return [question];
    return [{ id: newId(), kind: "heading", label: section.title, help: section.help ?? "", problems: {} }, question];
  });
}

/** Pairs each question with the heading just before it. The pairs are in the order of the API's fields. */
export function withHeadings(items: Item[]): { question: Question; heading?: Heading }[] {
  return items.flatMap((question, index) => {
    const before = items[index - 1];
    return isQuestion(question) ? { question, heading: before?.kind === "heading" ? before : undefined } : [];
  });
}

export function toFieldInputs(items: Item[], history: History): Schema<"FieldInput">[] {
  return withHeadings(items).map(({ question, heading }) => toFieldInput(question, heading, history));
}

/** A question remembers the settings of the kinds that it had before, and only those of its present kind are sent. */
export function toFieldInput(question: Question, heading: Heading | undefined, history: History) {
  const { kind } = question;
  const key = question.key.trim();
  return {
    key,
    label: question.label.trim(),
    help: question.help.trim() || null,
    type: KINDS[kind].type,
    appearance: KINDS[kind].appearance ?? null,
    required: question.required,
    section: heading ? { title: heading.label.trim(), help: heading.help.trim() || null } : null,
    minimum: kind === "number" ? parseLocalNumber(question.minimum) : null,
    maximum: kind === "number" ? parseLocalNumber(question.maximum) : null,
    options: hasChoices(kind) ? toOptions(question.choices, history.get(key)?.choiceLabels) : null,
    dataSourceId: kind === "lookup" ? question.dataSourceId : null,
  };
}
