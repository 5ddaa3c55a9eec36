import { graphql } from "../../api/graphql";
import { ApiError } from "../../api/send";
import { request } from "../data/queries";
import { useAction } from "../data/useAction";
import { toInput, toPartialInput } from "./draft/draft";
import { findUnsendable, type ItemProblem, locateProblems, withProblems } from "./draft/problems";
import type { DraftState } from "./useDraft";

const Create = graphql(`mutation CreateTemplate($input: CreateTemplateInput!) {
  createTemplate(input: $input) { id revision }
}`);
const Update = graphql(`mutation UpdateTemplate($id: ID!, $input: UpdateTemplateInput!, $revision: Int!) {
  updateTemplate(id: $id, input: $input, expectedRevision: $revision) { id revision }
}`);
const Publish = graphql(`mutation PublishTemplate($id: ID!, $revision: Int!) {
  publishTemplate(id: $id, expectedRevision: $revision) { id }
}`);

/** The draft was not saved, and the reasons are shown beside its items. */
export class ItemsError extends Error {}

export interface Outcome {
  id: string;
  isPublished: boolean;
  /** Says why a template that was just created could not be published too. */
  failure?: string;
}

interface Options {
  /** A new template has no id yet, and is created in `categoryId`. */
  id: string | undefined;
  categoryId: string | undefined;
  onSuccess(outcome: Outcome): void;
  onItemProblem(problem: ItemProblem): void;
  onNameProblem(): void;
}

export type SaveAction = ReturnType<typeof useSave>;

/** Saves the draft, and then publishes exactly that revision if asked to. */
export function useSave(state: DraftState, { id, categoryId, onSuccess, onItemProblem, onNameProblem }: Options) {
  const { draft, history, myChanges, revision } = state;

  function showProblems(problems: ItemProblem[]) {
    state.setItems((items) => withProblems(items, problems));
    if (!problems[0]) return;
    onItemProblem(problems[0]);
    throw new ItemsError();
  }

  async function send() {
    if (!id) return (await request(Create, { input: { ...toInput(draft, history), categoryId } })).createTemplate;
    if (myChanges.length === 0) return { id, revision };
    return (await request(Update, { id, input: toPartialInput(draft, myChanges, history), revision })).updateTemplate;
  }

  async function save() {
    showProblems(findUnsendable(draft.items));
    const saved = await send().catch((error) => {
      const problems = error instanceof ApiError ? error.problems : [];
      showProblems(locateProblems(draft.items, problems));
      if (problems.some(({ field }) => /^(input\.)?name$/.test(field))) onNameProblem();
      throw error;
    });
    if (!saved || saved.revision === null) throw new Error("The server did not return the template.");
    state.markSaved(draft, saved.revision);
    return { id: saved.id, revision: saved.revision };
  }

  return useAction(
    async (goal: "save" | "publish"): Promise<Outcome> => {
      const saved = await save();
      try {
        if (goal === "publish") await request(Publish, saved);
      } catch (error) {
        if (id || !(error instanceof Error)) throw error;
        // The template now exists, so the page must move to its address whatever else went wrong.
        return { id: saved.id, isPublished: false, failure: error.message };
      }
      return { id: saved.id, isPublished: goal === "publish" };
    },
    { inlineError: true, onSuccess },
  );
}
