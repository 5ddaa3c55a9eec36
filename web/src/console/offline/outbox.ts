import { notifications } from "@mantine/notifications";
import { graphql } from "../../api/graphql";
import { currentSession } from "../../api/session";
import type { Draft } from "./draft";
import { listDrafts, readFile, updateDraft } from "./draftStore";
import { requestAs } from "./requests";
import { type DraftHolder, submitDraft } from "./submitDraft";

const Probe = graphql(`query ProbeBeforeSending { me { id } }`);

let queue: Promise<unknown> = Promise.resolve();

/** Tries once to send each of the user's waiting forms, oldest first. It throws if any is left to try again. */
export function sendWaitingForms(userId: string): Promise<void> {
  const run = () => sendAll(userId);
  // A page on plain HTTP has no locks. Two tabs may then send the same form, and its key still makes that one form.
  const pass = queue.then(() => ("locks" in navigator ? navigator.locks.request(`outbox ${userId}`, run) : run()));
  queue = pass.catch(() => undefined);
  return pass;
}

async function sendAll(userId: string): Promise<void> {
  const waiting = (await listDrafts(userId)).filter((draft) => draft.submission).reverse();
  if (waiting.length === 0) return;
  // A submission that gets no answer locks its form against editing, so none is risked on a dead connection.
  await requestAs(userId, Probe, {}, 20);

  const failures: Error[] = [];
  for (const draft of waiting) {
    const holder: DraftHolder = {
      update: (change) => updateDraft(draft, (stored) => stored && change(stored)),
      readFile: (fileId) => readFile(draft, fileId),
    };
    try {
      if ((await submitDraft(holder)) === "sent") announceSent(draft);
    } catch (error) {
      if (!(error instanceof Error)) throw error;
      failures.push(error);
      const lastFailure = error.message;
      await holder.update((old) => (old.submission ? { ...old, submission: { ...old.submission, lastFailure } } : old));
    }
  }
  if (failures[0]) throw failures[0];
}

export function announceSent({ userId, template }: Draft): void {
  if (currentSession()?.userId !== userId) return;
  notifications.show({
    message: `${template.name} was sent.`,
    color: "green",
    autoClose: 6000,
    closeButtonProps: { "aria-label": "Dismiss" },
  });
}
