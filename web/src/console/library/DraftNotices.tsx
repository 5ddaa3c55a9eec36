import { Text } from "@mantine/core";
import type { FillableTemplate } from "../offline/copies";
import type { Draft } from "../offline/draft";
import { updateDraft } from "../offline/draftStore";
import { replaceApiNames } from "../ui/replaceApiNames";
import { NewVersionNotice } from "./NewVersionNotice";
import { Notice } from "./Notice";
import type { DraftView, OpenDraft } from "./OpenDraft";
import { RefusalNotice } from "./RefusalNotice";

interface Props {
  open: OpenDraft;
  view: DraftView;
  newest: FillableTemplate | null | undefined;
  leftOut?: string[];
}

/** Says what has happened to a draft, and what its author can do about it. */
export function DraftNotices({ open, view, newest, leftOut = [] }: Props) {
  const { draft, isGone, hasUnsavedEdits } = view;
  const lateEdits = hasUnsavedEdits && (
    <Text fw={600}>Your last changes in this tab came too late, and are not part of it.</Text>
  );
  if (isGone) {
    return (
      <Notice title="This form is no longer on this device">
        <Text>It was sent, or it was discarded in another tab.</Text>
        {lateEdits}
      </Notice>
    );
  }
  if (draft.submission) {
    const { lastFailure } = draft.submission;
    return (
      <Notice
        title="Waiting to be sent"
        action={draft.unanswered === 0 && { label: "Edit", run: () => withdraw(draft) }}
      >
        <Text>
          {draft.unanswered === 0
            ? "It will be sent when Bailiwick is open and has a connection."
            : "It may have arrived already, so it cannot be edited. It is tried again until the server confirms it, and will count only once."}
        </Text>
        {lastFailure && <Text>Last attempt: {replaceApiNames(lastFailure)}</Text>}
        {lateEdits}
      </Notice>
    );
  }
  const rejection = draft.continues?.rejection;
  return (
    <>
      {draft.refusal && <RefusalNotice open={open} draft={draft} refusal={draft.refusal} newest={newest} />}
      {rejection && (
        <Notice title={`Rejected by ${rejection.by}`} color="yellow">
          <Text style={{ whiteSpace: "pre-wrap" }}>{rejection.comment}</Text>
        </Notice>
      )}
      {newest && !draft.continues && <NewVersionNotice open={open} view={view} newest={newest} />}
      {leftOut.length > 0 && (
        <Notice title="Some answers were not copied" color="yellow">
          <Text>They do not fit the form as it is now: {leftOut.join(", ")}.</Text>
        </Notice>
      )}
    </>
  );
}

/** Takes a form out of the outbox, unless the outbox has begun to submit it in the meantime. */
function withdraw(draft: Draft): void {
  void updateDraft(draft, (stored) => (stored?.unanswered === 0 ? { ...stored, submission: undefined } : stored));
}
