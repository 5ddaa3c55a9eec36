import { useEffect, useRef, useState } from "react";
import type { Draft } from "../offline/draft";
import { inPlainWords } from "./refusals";

/** The error about the approvers is listed under this key, which no field can have. */
export const APPROVERS = "(approvers)";

function keyOf(path: string): string {
  return path.startsWith("answers.")
    ? path.slice("answers.".length)
    : /^(input\.)?approverIds/.test(path)
      ? APPROVERS
      : "";
}

export function refusalErrors({ refusal }: Draft): Record<string, string> {
  const problems = refusal?.problems.filter(({ field }) => keyOf(field)) ?? [];
  return Object.fromEntries(problems.map(({ field, message }) => [keyOf(field), inPlainWords(message)]));
}

/** Takes the server's objections off the answers that have been changed since. */
export function withoutProblems(draft: Draft, keys: string[]): Draft {
  const { refusal } = draft;
  if (!refusal) return draft;
  const problems = refusal.problems.filter(({ field }) => !keys.includes(keyOf(field)));
  return { ...draft, refusal: { ...refusal, problems } };
}

/** Returns a ref for the page, and a function that moves the focus to its first error once that is rendered. */
export function useErrorFocus() {
  const page = useRef<HTMLDivElement>(null);
  const [requests, setRequests] = useState(0);
  useEffect(() => {
    if (requests === 0) return;
    const place = page.current?.querySelector("[data-invalid]") ?? page.current?.querySelector("[role=alert]");
    const control = place?.querySelector<HTMLElement>(":is(input, select, textarea, button):not([hidden], :disabled)");
    control?.focus({ preventScroll: true });
    place?.scrollIntoView({ block: "center" });
  }, [requests]);
  return [page, () => setRequests((count) => count + 1)] as const;
}
