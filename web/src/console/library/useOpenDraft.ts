import { useEffect, useSyncExternalStore } from "react";
import { useBeforeUnload, useLocation, useNavigate } from "react-router";
import { onStored } from "../offline/database";
import type { DraftView, OpenDraft } from "./OpenDraft";

/** Follows an open draft, and gives the page the draft's own address, so that a reload opens it again. */
export function useOpenDraft(open: OpenDraft, openedAt: string): DraftView {
  const view = useSyncExternalStore(open.subscribe, open.getSnapshot);
  const navigate = useNavigate();
  const address = `/library/drafts/${view.draft.id}`;
  const needsAddress = useLocation().pathname !== address && view.isStored;

  useEffect(() => onStored("drafts", open.sync), [open]);
  useEffect(() => {
    if (needsAddress)
      void navigate(address, { replace: true, preventScrollReset: true, state: { openedAt, nothingToLose: true } });
  }, [needsAddress, address, openedAt, navigate]);
  useEffect(() => {
    // Otherwise the browser may delete drafts when the device runs short of space. Plain HTTP has no such request.
    if (view.isStored && "storage" in navigator) void navigator.storage.persist().catch(() => false);
  }, [view.isStored]);
  useBeforeUnload((event) => open.getSnapshot().hasUnsavedEdits && event.preventDefault());
  return view;
}
