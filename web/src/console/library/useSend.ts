import { useMutation, useQueryClient } from "@tanstack/react-query";
import { useNavigate } from "react-router";
import { isOnline } from "../../api/connection";
import type { Draft } from "../offline/draft";
import { announceSent, sendWaitingForms } from "../offline/outbox";
import { SKIP_LEAVE_GUARD } from "../ui/LeaveGuard";
import type { OpenDraft } from "./OpenDraft";

/** The page waits this long for the server's verdict, and then leaves the form to the outbox. */
const PATIENCE_MILLISECONDS = 8000;

/** Returns an action that sends the draft. It goes back to the library, unless the form is refused at once. */
export function useSend(open: OpenDraft, onRefused: () => void) {
  const navigate = useNavigate();
  const client = useQueryClient();
  const mutation = useMutation({ mutationFn: (submission: Draft["submission"]) => send(open, submission) });
  return {
    isPending: mutation.isPending,
    isLeaving: mutation.data === true,
    error: mutation.error,
    start: (submission: Draft["submission"]) =>
      mutation.mutate(submission, {
        onSuccess(hasLeft) {
          if (hasLeft) return void navigate("/library", { replace: true, ...SKIP_LEAVE_GUARD });
          // The template may have changed in a way that explains the refusal.
          void client.invalidateQueries();
          onRefused();
        },
      }),
  };
}

async function send(open: OpenDraft, submission: Draft["submission"]): Promise<boolean> {
  let isWanted = true;
  await open.edit((draft) => (isWanted ? { ...draft, submission, refusal: undefined } : draft));
  const { draft, failure } = open.getSnapshot();
  if (failure) {
    // The edit is still pending, and must not queue the form when there is space again.
    isWanted = false;
    await open.edit((unchanged) => unchanged);
    const isSent = (await open.submitUnstored(submission)) === "sent";
    if (isSent) announceSent(draft);
    return isSent;
  }
  if (isOnline()) {
    const patience = new Promise((resolve) => setTimeout(resolve, PATIENCE_MILLISECONDS));
    await Promise.race([sendWaitingForms(draft.userId).catch(() => undefined), patience]);
    await open.sync();
  }
  return !open.getSnapshot().draft.refusal;
}
