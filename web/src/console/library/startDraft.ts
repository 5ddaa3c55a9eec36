import { asAttachments } from "../fields/answers";
import { fitAnswers } from "../fields/fitAnswers";
import { randomId } from "../fields/randomId";
import { type FillableTemplate, readCopy } from "../offline/copies";
import type { Draft } from "../offline/draft";
import { listDrafts, readDraft } from "../offline/draftStore";
import { TemplateToFill } from "../offline/refreshCopies";
import { askOrUseCopy, requestAs } from "../offline/requests";
import { toApprover } from "../pickers/approvers";
import { OpenDraft } from "./OpenDraft";
import { fetchAnswers, fetchForm } from "./serverForm";

/** `leftOut` names the fields whose answers could not be copied. */
type Started = { open: OpenDraft; leftOut?: string[] } | null;

/** Each way to open a draft is listed by its part of the URL. It gives null if there is nothing to open. */
export const DRAFT_SOURCES: Record<string, (userId: string, id: string) => Promise<Started>> = {
  new: startNew,
  drafts: openStored,
  forms: continueForm,
  copy: copyForm,
};

/** Returns the newest version of a template, or null if the user may not fill it out. */
export async function loadTemplate(userId: string, id: string): Promise<FillableTemplate | null> {
  const ask = async (timeoutSeconds: number) => {
    const { template } = await requestAs(userId, TemplateToFill, { id }, timeoutSeconds, ["fields", "lookupSources"]);
    return template?.viewerCanFill ? template : null;
  };
  return askOrUseCopy<FillableTemplate | null>(ask, await readCopy(userId, `template ${id}`));
}

export function toDraftTemplate(template: FillableTemplate): Draft["template"] {
  const { id, name, publishedVersion, requiresApproval, fields } = template;
  return { id, name, version: publishedVersion ?? 0, requiresApproval, fields: fields ?? [] };
}

function blankDraft(userId: string, template: Draft["template"], approvers: Draft["approvers"]): Draft {
  const changedAt = new Date().toISOString();
  return { userId, id: randomId(), template, approvers, answers: {}, files: {}, uploads: {}, unanswered: 0, changedAt };
}

function newDraft(userId: string, template: FillableTemplate): Draft {
  const { suggestedApprover } = template;
  return blankDraft(userId, toDraftTemplate(template), suggestedApprover ? [toApprover(suggestedApprover)] : []);
}

async function startNew(userId: string, templateId: string): Promise<Started> {
  const template = await loadTemplate(userId, templateId);
  return template && { open: new OpenDraft(newDraft(userId, template), false) };
}

async function openStored(userId: string, id: string): Promise<Started> {
  const draft = await readDraft({ userId, id });
  return draft ? { open: await OpenDraft.of(draft) } : null;
}

async function continueForm(userId: string, formId: string): Promise<Started> {
  const begun = (await listDrafts(userId).catch(() => [])).find((draft) => draft.continues?.id === formId);
  if (begun) return { open: await OpenDraft.of(begun) };
  const form = await fetchForm(userId, formId);
  if (!form?.viewerCanEdit) return null;

  const answers = await fetchAnswers(form);
  const last = form.history.findLast(({ action }) => action === "REJECTED" || action === "SUBMITTED");
  const rejection = last?.action === "REJECTED" ? { by: last.actor.name, comment: last.comment ?? "" } : undefined;
  const template = { ...form.template, version: form.templateVersion, fields: form.fields };
  const approvers = form.approvals.map(({ approver }) => approver);
  const attachments = Object.values(answers).flatMap(asAttachments);
  const draft: Draft = {
    ...blankDraft(userId, template, approvers),
    continues: { id: form.id, revision: form.revision, rejection },
    uploads: Object.fromEntries(attachments.map(({ id }) => [id, id])),
  };
  return { open: new OpenDraft(draft, false, answers) };
}

async function copyForm(userId: string, formId: string): Promise<Started> {
  const form = await fetchForm(userId, formId);
  const template = form && (await loadTemplate(userId, form.template.id));
  if (!form || !template) return null;
  const draft = newDraft(userId, template);
  const { answers, leftOut } = fitAnswers(form.fields, await fetchAnswers(form), draft.template.fields);
  return { open: new OpenDraft(draft, false, answers), leftOut };
}
