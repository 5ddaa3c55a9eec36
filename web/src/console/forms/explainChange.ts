import { type ApiError, hasCode } from "../../api/send";

/**
 * Rethrows the error of an action on a form, reworded if the form changed after it was read. A dialog keeps the form as
 * it was when the dialog opened, so trying again from the same dialog is refused too.
 */
export function explainChange(error: unknown): never {
  if (hasCode(error, "CONFLICT"))
    throw new Error("This form changed after you read it, so nothing was done. Cancel, and read it again.");
  if (hasCode(error, "NOT_FOUND") && !(error as ApiError).field?.startsWith("addApproverIds"))
    throw new Error("This form changed after you read it, and you can no longer see it. It may have been recalled.");
  throw error;
}
