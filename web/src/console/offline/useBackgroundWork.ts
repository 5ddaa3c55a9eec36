import { useQueryClient } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { canFillOut } from "../shell/navigationItems";
import { useViewer } from "../shell/viewer";
import { keepOnlyCopiesOf } from "./copies";
import { describeStorageFailure } from "./database";
import { sendWaitingForms } from "./outbox";
import { refreshCopies } from "./refreshCopies";
import { repeat } from "./repeat";

const MINUTE = 60_000;
const refreshRequests = new EventTarget();

/** Has the copies refreshed now, for a page that has seen that they may be out of date. */
export function requestRefresh(): void {
  refreshRequests.dispatchEvent(new Event("refresh"));
}

/** Sends the waiting forms from whichever page is open. */
export function useOutbox(waitingCount: number): void {
  const userId = useViewer().id;
  const client = useQueryClient();
  const hasWaiting = waitingCount > 0;
  useEffect(() => {
    if (!hasWaiting) return;
    // The short interval picks up a form that another tab queued just before it closed.
    const sender = repeat(() => sendWaitingForms(userId), 5000);
    return () => {
      sender.stop();
      void client.invalidateQueries();
    };
  }, [hasWaiting, userId, client]);
}

/** Keeps the device's copies fresh. It returns the reason if they cannot be stored. */
export function useFreshCopies(): string | undefined {
  const viewer = useViewer();
  const [userId, canFill] = [viewer.id, canFillOut(viewer)];
  const [failure, setFailure] = useState<string>();
  useEffect(() => {
    if (!canFill) return void keepOnlyCopiesOf(userId, new Set()).catch(() => undefined);
    const refresher = repeat(async () => {
      try {
        await refreshCopies(userId);
        setFailure(undefined);
      } catch (error) {
        if (!(error instanceof DOMException)) throw error;
        setFailure(describeStorageFailure(error));
      }
    }, 15 * MINUTE);
    refreshRequests.addEventListener("refresh", refresher.run);
    return () => {
      refresher.stop();
      refreshRequests.removeEventListener("refresh", refresher.run);
    };
  }, [userId, canFill]);
  return failure;
}
