import type { Draft } from "../offline/draft";
import { replaceApiNames } from "../ui/replaceApiNames";

export type Refusal = NonNullable<Draft["refusal"]>;

/** The API words its refusals for programmers. These are the ones that a form can meet after the page has checked it. */
const PLAIN_WORDS: [RegExp, string][] = [
  [/^answers\..*/s, "Some answers need to be changed."],
  [/^Give the value of a row .*/, "This is not on the list now. Choose another."],
  [/^Give only your own unused uploads.*/, "A file did not arrive. Remove the files and add them again."],
  [/^(.*) is not an active user with FORM_APPROVE\.$/, "$1 can no longer approve forms. Choose someone else."],
  [/^This template needs approval.*/, "This form now needs approval. Choose an approver."],
  [/^This template needs no approval.*/, "This form no longer needs approval. Send it again."],
  [/^FORM_CREATE does not cover .*|^No such template\.$/, "This form is no longer in use. Ask which one replaces it."],
  [
    /^This takes .*FORM_CREATE.*/,
    "You may no longer fill out this form. Ask an administrator about Form Create and who can fill it out.",
  ],
  [/^The form is at revision .*/, "This form was changed somewhere else after you opened it here."],
  [/^Only a draft or a rejected form .*/, "This form has already been sent from somewhere else."],
  [/^No such form\.$/, "This form was deleted after you opened it here."],
];

export function inPlainWords(message: string): string {
  const match = PLAIN_WORDS.find(([pattern]) => pattern.test(message));
  return match ? message.replace(...match) : replaceApiNames(message);
}

/** Returns the reason for a refusal in a sentence or two. */
export function describeRefusal({ message, problems }: Refusal): string {
  return problems.some(({ field }) => field.endsWith("idempotencyKey"))
    ? "An earlier attempt did arrive, without your later changes. You will find it under Forms, and can discard this copy."
    : inPlainWords(message);
}
