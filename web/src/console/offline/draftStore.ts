import { announce, database, keysUnder } from "./database";
import { type Draft, filesOf } from "./draft";

type DraftKey = Pick<Draft, "userId" | "id">;

/** Lists a user's drafts, the most recently changed first. */
export async function listDrafts(userId: string): Promise<Draft[]> {
  const drafts = await (await database()).getAll("drafts", keysUnder(userId));
  return drafts.sort((left, right) => right.changedAt.localeCompare(left.changedAt));
}

export async function readDraft({ userId, id }: DraftKey): Promise<Draft | undefined> {
  return (await database()).get("drafts", [userId, id]);
}

/** A file that the browser has lost reads as empty, which the server then refuses beside its field. */
export async function readFile({ userId, id }: DraftKey, fileId: string): Promise<Blob> {
  const file = await (await database()).get("files", [userId, id, fileId]);
  return new Blob(file ? [file.bytes] : [], { type: file?.type });
}

/**
 * Changes a draft in one transaction, so that no other tab's change comes between the read and the write. If `change`
 * returns undefined, the draft is deleted. `newFiles` has the contents of the files that it adds.
 */
export async function updateDraft(
  { userId, id }: DraftKey,
  change: (stored: Draft | undefined) => Draft | undefined,
  newFiles: [string, Blob][] = [],
): Promise<Draft | undefined> {
  // A transaction ends as soon as it waits for anything else, so the files are read first.
  const contents = await Promise.all(
    newFiles.map(async ([fileId, blob]) => ({ fileId, type: blob.type, bytes: await blob.arrayBuffer() })),
  );
  const transaction = (await database()).transaction(["drafts", "files"], "readwrite", { durability: "strict" });
  const [drafts, files] = [transaction.objectStore("drafts"), transaction.objectStore("files")];

  async function write() {
    const stored = await drafts.get([userId, id]);
    const draft = change(stored);
    if (draft === stored) return { draft, hasChanged: false };
    const wanted = new Set(draft ? filesOf(draft).map((file) => file.id) : []);
    const removed = (stored ? filesOf(stored) : []).filter((file) => !wanted.has(file.id));
    for (const file of removed) await files.delete([userId, id, file.id]);
    for (const { fileId, ...file } of contents) if (wanted.has(fileId)) await files.put(file, [userId, id, fileId]);
    await (draft ? drafts.put(draft, [userId, id]) : drafts.delete([userId, id]));
    return { draft, hasChanged: true };
  }
  const [{ draft, hasChanged }] = await Promise.all([write(), transaction.done]);
  if (hasChanged) announce("drafts");
  return draft;
}
