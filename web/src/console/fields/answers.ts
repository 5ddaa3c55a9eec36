import type { Field } from "./field";

/** A file in an answer. Its `id` is local to this device, and a changed file gets a new one. */
export interface Attachment {
  id: string;
  name: string;
  blob: Blob;
}

interface Place {
  latitude: string;
  longitude: string;
}

/** An answer as it was typed, which may be unfinished. A number, for example, is text in the person's locale. */
export type Answer = string | boolean | string[] | Place | Attachment[];
export type Answers = Record<string, Answer | undefined>;

/** A browser gives no text for a date that is partly filled in, so this answer stands for one. */
export const UNFINISHED_DATE = "unfinished";

/** Reads by a field's key, which may be a name such as "constructor" that every object inherits. */
export function byKey<Value>(record: Record<string, Value> | undefined, key: string): Value | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}

export function asText(answer: unknown): string {
  return typeof answer === "string" ? answer : "";
}

export function asChoices(answer: unknown): string[] {
  return Array.isArray(answer) ? answer.filter((item) => typeof item === "string") : [];
}

export function asAttachments(answer: Answer | undefined): Attachment[] {
  return Array.isArray(answer) ? answer.filter((item) => typeof item !== "string") : [];
}

export function asPlace(answer: Answer | undefined): Place {
  return typeof answer === "object" && "latitude" in answer ? answer : { latitude: "", longitude: "" };
}

export function isBlank(answer: Answer | undefined): boolean {
  if (typeof answer === "string") return answer.trim() === "";
  if (Array.isArray(answer)) return answer.length === 0;
  if (typeof answer === "object") return isBlank(answer.latitude) && isBlank(answer.longitude);
  return answer === undefined;
}

/** Every input of a field takes these. */
export interface InputProps {
  field: Field;
  answer: Answer | undefined;
  error?: string;
  /** An input that finishes its work later passes a function, which gets the answer as it is by then. */
  onChange(answer: Answer | undefined | ((current: Answer | undefined) => Answer)): void;
}

export function labelProps({ field, error }: InputProps) {
  return { label: field.label, description: field.help, required: field.required, error };
}
