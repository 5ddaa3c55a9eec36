import { type Answer, type Answers, asChoices, byKey, isBlank } from "./answers";
import type { Field } from "./field";

/** Carries answers over to another version of their template. `leftOut` names the fields that lose some or all. */
export function fitAnswers(oldFields: Field[], answers: Answers, newFields: Field[]) {
  const kept: [string, Answer][] = [];
  const leftOut: string[] = [];
  for (const old of oldFields) {
    const answer = byKey(answers, old.key);
    if (answer === undefined || isBlank(answer)) continue;
    const field = newFields.find(({ key }) => key === old.key);
    const fitted = field && asksTheSame(old, field) ? keepOffered(field, answer) : undefined;
    if (fitted !== undefined) kept.push([old.key, fitted]);
    if (fitted !== answer) leftOut.push(old.label);
  }
  return { answers: Object.fromEntries(kept) as Answers, leftOut };
}

function asksTheSame(old: Field, field: Field): boolean {
  const isSignature = ({ appearance }: Field) => appearance === "SIGNATURE";
  return old.type === field.type && old.dataSourceId === field.dataSourceId && isSignature(old) === isSignature(field);
}

function keepOffered(field: Field, answer: Answer): Answer | undefined {
  const isOffered = (choice: unknown) => field.options?.some(({ value }) => value === choice);
  if (field.type === "CHOICE") return isOffered(answer) ? answer : undefined;
  if (field.type !== "MULTIPLE_CHOICE" || asChoices(answer).every(isOffered)) return answer;
  return asChoices(answer).filter(isOffered);
}
