import { useCallback, useMemo, useState } from "react";
import { changedParts, type Draft, EMPTY_DRAFT, overlay } from "./draft/draft";
import { toItems } from "./draft/fields";
import { type History, toHistory } from "./draft/history";
import { type Item, withPublished } from "./draft/items";
import type { Template } from "./useTemplate";

/** The template as it was saved at one revision. */
interface Saved {
  draft: Draft;
  revision: number;
  publishedVersion: number | null;
}

export type DraftState = ReturnType<typeof useDraft>;

/** Holds the edits to a template, and follows what others save for as long as that overwrites no edit. */
export function useDraft(template: Template | undefined) {
  const versionFields = template?.versionFields;
  const history = useMemo(() => toHistory(versionFields ?? []), [versionFields]);
  const latest = useMemo(() => toSaved(template, history), [template, history]);
  const [base, setBase] = useState(latest);
  const [draft, setDraft] = useState(latest.draft);
  const myChanges = useMemo(() => changedParts(base.draft, draft, history), [base, draft, history]);
  const theirChanges = useMemo(
    () => (latest.revision >= base.revision ? changedParts(base.draft, latest.draft, history) : []),
    [base, latest, history],
  );

  const isBehind = latest.revision > base.revision;
  const wasPublished = isBehind && latest.publishedVersion !== base.publishedVersion;
  const hasConflict = isBehind && myChanges.length > 0 && (theirChanges.length > 0 || wasPublished);

  /** Continues from the latest revision, with my changes on top of it. */
  function catchUp() {
    const keepsItems = myChanges.includes("items") || !theirChanges.includes("items");
    const next = overlay(latest.draft, draft, myChanges);
    setBase(latest);
    // Items that nobody else changed keep their ids, so that an open question stays open.
    setDraft(keepsItems ? { ...next, items: withPublished(draft.items, history) } : next);
  }
  if (isBehind && !hasConflict) catchUp();

  return {
    draft,
    history,
    revision: base.revision,
    myChanges,
    isChanged: myChanges.length > 0,
    conflict: hasConflict ? { theirChanges, theirItems: latest.draft.items, keepMine: catchUp } : null,
    set: (changes: Partial<Draft>) => setDraft((old) => ({ ...old, ...changes })),
    setItems: useCallback(
      (change: (items: Item[]) => Item[]) => setDraft((old) => ({ ...old, items: change(old.items) })),
      [],
    ),
    markSaved: (saved: Draft, revision: number) => setBase((old) => ({ ...old, draft: saved, revision })),
    discard() {
      const saved = isBehind ? latest : base;
      setBase(saved);
      setDraft(saved.draft);
    },
  };
}

function toSaved(template: Template | undefined, history: History): Saved {
  if (!template) return { draft: EMPTY_DRAFT, revision: 0, publishedVersion: null };
  const { name, requiresApproval, formGroup, revision, publishedVersion } = template;
  const draft = {
    name,
    items: toItems(template.draftFields ?? [], history),
    fillerUsers: template.fillerUsers ?? [],
    fillerGroups: template.fillerGroups ?? [],
    requiresApproval,
    formGroup,
  };
  return { draft, revision, publishedVersion };
}
