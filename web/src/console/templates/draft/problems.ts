import { parseLocalNumber } from "../../fields/numbers";
import { withHeadings } from "./fields";
import { type Item, isEmptyHeading, isQuestion } from "./items";

export interface ItemProblem {
  id: string;
  part: string;
  /** It is empty for a heading without a question, whose row says so all along. */
  message: string;
}

/** These are the parts of a question that have an input, by the server's name for them. */
const PARTS: Record<string, string> = {
  key: "key",
  help: "help",
  minimum: "minimum",
  maximum: "maximum",
  choices: "choices",
  options: "choices",
  dataSourceId: "dataSourceId",
};

/** Finds what the server could not report, because the API has no way to send it. */
export function findUnsendable(items: Item[]): ItemProblem[] {
  return items.flatMap((item, index) => {
    if (isEmptyHeading(items, index)) return { id: item.id, part: "place", message: "" };
    if (!isQuestion(item) || item.kind !== "number") return [];
    return (["minimum", "maximum"] as const)
      .filter((part) => item[part].trim() && parseLocalNumber(item[part]) === null)
      .map((part) => ({ id: item.id, part, message: "Enter a number, or leave this empty." }));
  });
}

/** Finds the item that each of the server's problems is about. `items` must be those that were sent. */
export function locateProblems(items: Item[], problems: readonly { field: string; message: string }[]): ItemProblem[] {
  const fields = withHeadings(items);
  return problems.flatMap(({ field, message }) => {
    const [, index, name = ""] = /(?:^|\.)fields\.(\d+)\.(\w+)/.exec(field) ?? [];
    const { question, heading } = fields[Number(index)] ?? {};
    if (name === "section" && heading) return problemOf(heading, field.endsWith(".help") ? "help" : "label", message);
    return question ? problemOf(question, PARTS[name] ?? "label", message) : [];
  });
}

/** The server states its limits in the API's terms, which is more than an input that was left empty needs. */
function problemOf(item: Item, part: string, message: string): ItemProblem {
  const problem = { id: item.id, part, message };
  if (part === "label" && !item.label.trim())
    return { ...problem, message: `Write the ${isQuestion(item) ? "question" : "heading"}.` };
  if (!isQuestion(item)) return problem;
  if (part === "dataSourceId" && !item.dataSourceId) return { ...problem, message: "Choose a data source." };
  if (part === "choices" && item.choices.every(({ label }) => !label.trim()))
    return { ...problem, message: "Write at least one choice." };
  return problem;
}

/** Replaces the items' problems. An item that had none and has none stays the same object, and is not drawn again. */
export function withProblems(items: Item[], problems: ItemProblem[]): Item[] {
  return items.map((item) => {
    const own = problems.filter(({ id, message }) => id === item.id && message);
    if (own.length === 0 && Object.keys(item.problems).length === 0) return item;
    return { ...item, problems: Object.fromEntries(own.map(({ part, message }) => [part, message])) };
  });
}
