import { graphql } from "../../api/graphql";
import { ApiError, hasCode, isTemporary } from "../../api/send";
import { type Draft, filesOf } from "./draft";
import { requestAs, uploadAs } from "./requests";

const Submit = graphql(`mutation SubmitDraft($input: FormInput!) { submitForm(input: $input) { id } }`);

/** The place where a draft is held while it is sent. `update` must be atomic. */
export interface DraftHolder {
  update(change: (draft: Draft) => Draft | undefined): Promise<Draft | undefined>;
  readFile(fileId: string): Promise<Blob>;
}

/**
 * Uploads a waiting draft's files and submits it. It then deletes the draft or records the refusal, and throws if it is
 * worth trying again. Each step is stored before the next begins, so it can stop anywhere, or run in two tabs at once.
 */
export async function submitDraft(holder: DraftHolder): Promise<"sent" | "refused" | "withdrawn"> {
  const justUploaded = new Set<string>();
  for (;;) {
    const draft = await holder.update((old) =>
      old.submission && !nextUpload(old) ? { ...old, unanswered: old.unanswered + 1 } : old,
    );
    if (!draft?.submission) return "withdrawn";
    const file = nextUpload(draft);
    try {
      if (!file) {
        await requestAs(draft.userId, Submit, { input: toInput(draft, draft.submission) });
        await holder.update(() => undefined);
        return "sent";
      }
      const uploadId = await uploadAs(draft.userId, file.name, await holder.readFile(file.id));
      justUploaded.add(file.id);
      // If another tab has uploaded the file too, its id stands, because it may have been submitted already.
      await holder.update((old) => ({ ...old, uploads: { [file.id]: uploadId, ...old.uploads } }));
    } catch (error) {
      if (!(error instanceof ApiError) || isTemporary(error) || hasCode(error, "UNAUTHENTICATED")) throw error;
      const { code, message } = error;
      const problems = file ? [{ field: `answers.${file.fieldKey}`, message }] : error.problems;
      const unanswered = file ? draft.unanswered : unansweredAfter(error, draft);
      // The server deletes an unused upload after a day. New ids change the content, so no attempt may be in doubt.
      const expired = filesOf(draft)
        .filter(({ id }) => !file && unanswered === 0 && !justUploaded.has(id))
        .filter(({ fieldKey }) => problems.some(({ field }) => field === `answers.${fieldKey}`));
      const isCurrent = ([id, uploadId]: [string, string]) =>
        !expired.some((old) => old.id === id && draft.uploads[id] === uploadId);
      await holder.update((old) =>
        expired.length > 0
          ? { ...old, unanswered, uploads: Object.fromEntries(Object.entries(old.uploads).filter(isCurrent)) }
          : { ...old, unanswered, submission: undefined, refusal: { code, message, problems } },
      );
      if (expired.length === 0) return "refused";
      for (const { id } of expired) justUploaded.add(id);
    }
  }
}

function nextUpload(draft: Draft) {
  return filesOf(draft).find((file) => !draft.uploads[file.id]);
}

/** Most refusals prove that no attempt has stored the form, because the server would have returned it for its key. */
function unansweredAfter({ code }: ApiError, { unanswered }: Draft): number {
  // A request that ran out of time may have been stored just before.
  if (code === "LIMIT_EXCEEDED") return unanswered;
  // The server checks the privilege before the key, so this says nothing about earlier attempts.
  return code === "FORBIDDEN" ? unanswered - 1 : 0;
}

function toInput(draft: Draft, { answers, approverIds }: NonNullable<Draft["submission"]>) {
  const { template, continues, files, uploads } = draft;
  const fileAnswers = Object.entries(files).map(([key, list]) => [key, list.map((file) => uploads[file.id])]);
  return {
    ...(continues ? { id: continues.id, expectedRevision: continues.revision } : { templateVersion: template.version }),
    templateId: template.id,
    answers: { ...answers, ...Object.fromEntries(fileAnswers) },
    approverIds,
    idempotencyKey: draft.id,
  };
}
