import type { Problem } from "../../api/send";
import type { Answers } from "../fields/answers";
import type { Field } from "../fields/field";
import type { Option } from "../pickers/Picker";

interface DraftFile {
  id: string;
  name: string;
}

/**
 * A form that is on this device and has not reached the server. Drafts outlive versions of the console, so a change to
 * this type must still read the old ones.
 */
export interface Draft {
  userId: string;
  /** This is also the idempotency key. It stays through every correction, so a draft can never become two forms. */
  id: string;
  /** The draft has its own copy, so that it can be read after its author has lost the template. */
  template: { id: string; name: string; version: number; requiresApproval: boolean; fields: Field[] };
  /** This is the draft or rejected form on the server that this one continues. */
  continues?: { id: string; revision: number; rejection?: { by: string; comment: string } };
  /** These are the answers to all but the FILE fields. */
  answers: Answers;
  /** These are listed by field key. Their contents are stored apart, so that typing does not write them again. */
  files: Record<string, DraftFile[]>;
  /** The server's id for each file that it already has, by the file's own id. */
  uploads: Record<string, string>;
  approvers: Option[];
  changedAt: string;
  /** While this is set, the draft waits to be sent and cannot be edited, so that each attempt has the same content. */
  submission?: { answers: Record<string, unknown>; approverIds: string[]; lastFailure?: string };
  /** This counts the submissions whose outcome is unknown. If there is any, the server may have the form. */
  unanswered: number;
  refusal?: { code: string; message: string; problems: Problem[] };
}

export function filesOf(draft: Draft): (DraftFile & { fieldKey: string })[] {
  return Object.entries(draft.files).flatMap(([fieldKey, files]) => files.map((file) => ({ ...file, fieldKey })));
}

export function stateOf({ submission, refusal }: Draft) {
  return submission ? "waiting" : refusal ? "refused" : "draft";
}
