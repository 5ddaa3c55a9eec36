// The designer edits a list of items, in which a heading is an item of its own.
import { type Choice, keepPublished, newChoice } from "./choices";
import type { History } from "./history";
import { newId } from "./ids";
import { keyFromLabel } from "./keys";
import type { Kind } from "./kinds";

interface Common {
  id: string;
  label: string;
  help: string;
  /** Holds what the last attempt to save found wrong, by the name of the property. */
  problems: Partial<Record<string, string>>;
}

export interface Heading extends Common {
  kind: "heading";
}

export interface Question extends Common {
  kind: Kind;
  key: string;
  keyFollowsLabel: boolean;
  /** The key under which this question was published, if it was. */
  publishedKey: string | null;
  required: boolean;
  /** The bounds are as typed, in the browser's locale. */
  minimum: string;
  maximum: string;
  choices: Choice[];
  dataSourceId: string | null;
}

export type Item = Heading | Question;

export function isQuestion(item: Item): item is Question {
  return item.kind !== "heading";
}

export function nameOf(item: Item): string {
  return item.label.trim() || (isQuestion(item) ? "Untitled question" : "Untitled heading");
}

export function newItem(kind: Item["kind"], items: Item[], history: History): Item {
  const common = { id: newId(), label: "", help: "", problems: {} };
  if (kind === "heading") return { ...common, kind };
  return {
    ...common,
    kind,
    key: freeKey("", items, history),
    keyFollowsLabel: true,
    publishedKey: null,
    required: false,
    minimum: "",
    maximum: "",
    choices: [newChoice()],
    dataSourceId: null,
  };
}

/** A duplicate is a new question, so it gets a key of its own and none of its choices is published. */
export function duplicateOf(item: Item, items: Item[], history: History): Item {
  const copy = { ...item, id: newId(), problems: {} };
  if (!isQuestion(copy)) return copy;
  return {
    ...copy,
    key: freeKey(copy.label, items, history),
    keyFollowsLabel: true,
    publishedKey: null,
    choices: copy.choices.map(({ label }) => newChoice(label)),
  };
}

export function changeItem(items: Item[], id: string, changes: Partial<Question>, history: History): Item[] {
  return items.map((item) => {
    if (item.id !== id) return item;
    const changed = { ...item, ...changes } as Item;
    if (isQuestion(changed) && changed.keyFollowsLabel && ("label" in changes || "keyFollowsLabel" in changes)) {
      const others = items.filter((other) => other !== item);
      changed.key = freeKey(changed.label, others, history);
    }
    changed.problems = Object.fromEntries(Object.entries(item.problems).filter(([part]) => !mayFix(changes, part)));
    return changed;
  });
}

function mayFix(changes: Partial<Question>, part: string): boolean {
  if ("minimum" in changes || "maximum" in changes) return part === "minimum" || part === "maximum";
  return part in changes || ("kind" in changes && !["label", "help", "key"].includes(part));
}

function freeKey(label: string, items: Item[], history: History): string {
  const keys = new Set(items.filter(isQuestion).map((question) => question.key));
  return keyFromLabel(label, (key) => keys.has(key) || history.has(key));
}

/** Fixes the keys and choice values that have been published since the items were loaded. */
export function withPublished(items: Item[], history: History): Item[] {
  return items.map((item) => {
    const published = isQuestion(item) && history.get(item.key.trim());
    if (!published) return item;
    const choices = keepPublished(item.choices, published.choiceLabels);
    return { ...item, keyFollowsLabel: false, publishedKey: published.field.key, choices };
  });
}

/** The API stores a heading on the question that follows it, so a heading without one cannot be saved. */
export function isEmptyHeading(items: Item[], index: number): boolean {
  return items[index]?.kind === "heading" && (items[index + 1]?.kind ?? "heading") === "heading";
}
