import { useEffect, useRef } from "react";
import { graphql } from "../../api/graphql";
import { hasCode } from "../../api/send";
import { request } from "../data/queries";
import { humanize } from "../ui/format";
import { useTimeFormat } from "../ui/useTimeFormat";

const LatestEdit = graphql(`query LatestEdit($id: ID!) {
  group(id: $id) { version }
  auditLog(subjectId: $id, first: 1) { nodes { at action actor { name } } }
}`);

/** Calls `mutate` with the version that the group is expected to have. `mutate` must return the new version. */
export type GroupWriter = (mutate: (expectedVersion: number) => Promise<{ version: number } | null>) => Promise<void>;

/**
 * Keeps two administrators from overwriting each other's changes without noticing. An edit expects the version that was
 * on screen when it began. After a conflict has been reported, saving again applies the edit on top of the other
 * administrator's.
 */
export function useGroupWriter(group: { id: string; version: number }, isEditing: boolean): GroupWriter {
  const formatTime = useTimeFormat();
  const expectedVersion = useRef(group.version);
  useEffect(() => {
    if (!isEditing) expectedVersion.current = Math.max(expectedVersion.current, group.version);
  }, [isEditing, group.version]);

  return async (mutate) => {
    try {
      expectedVersion.current = (await mutate(expectedVersion.current))?.version ?? expectedVersion.current;
    } catch (error) {
      if (!hasCode(error, "CONFLICT")) throw error;
      const { group: currentGroup, auditLog } = await request(LatestEdit, { id: group.id });
      if (!currentGroup || currentGroup.version === expectedVersion.current) throw error;
      expectedVersion.current = currentGroup.version;
      const edit = auditLog?.nodes[0];
      const detail = edit ? ` (${humanize(edit.action).toLowerCase()}, ${formatTime(edit.at)})` : "";
      throw new Error(
        `${edit?.actor?.name ?? "Someone else"} changed this group while you were editing${detail}. ` +
          "Your changes are kept, and not saved yet. Look them over, and save again to apply them on top.",
      );
    }
  };
}
