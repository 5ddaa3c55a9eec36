import { type Answers, asAttachments, byKey } from "../fields/answers";
import { describeStorageFailure } from "../offline/database";
import { type Draft, filesOf } from "../offline/draft";
import { readDraft, readFile, updateDraft } from "../offline/draftStore";
import { submitDraft } from "../offline/submitDraft";

type Edit = (draft: Draft) => Draft;

/**
 * A draft on screen. Each edit is applied to the draft as it is stored at that moment, so two tabs add to each other's
 * answers and do not overwrite them. An edit that cannot be stored stays on screen, and is tried again with the next.
 */
export class OpenDraft {
  private edits: Edit[] = [];
  private readonly blobs = new Map<string, Blob>();
  private readonly listeners = new Set<() => void>();
  private queue = Promise.resolve();
  private failure?: string;
  private isGone = false;
  private snapshot;

  /** A new draft is not stored until its first edit, so looking at a form leaves nothing behind. */
  constructor(
    private base: Draft,
    private isStored: boolean,
    answers: Answers = {},
  ) {
    this.base = this.withAnswers(answers)(base);
    this.snapshot = this.describe();
  }

  static async of(stored: Draft): Promise<OpenDraft> {
    const open = new OpenDraft(stored, true);
    await open.sync();
    return open;
  }

  readonly getSnapshot = () => this.snapshot;

  readonly subscribe = (listener: () => void) => {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  };

  /** Returns the edit that sets these answers and leaves the others. */
  withAnswers(changed: Answers): Edit {
    const attachments = Object.values(changed).flatMap(asAttachments);
    for (const { id, blob } of attachments) this.blobs.set(id, blob);
    return (draft) => {
      let { answers, files } = draft;
      for (const { key, type } of draft.template.fields.filter(({ key }) => Object.hasOwn(changed, key))) {
        if (type !== "FILE") answers = { ...answers, [key]: changed[key] };
        else files = { ...files, [key]: asAttachments(changed[key]).map(({ id, name }) => ({ id, name })) };
      }
      return { ...draft, answers, files };
    };
  }

  edit(edit: Edit): Promise<void> {
    const changedAt = new Date().toISOString();
    this.edits.push((draft) => ({ ...edit(draft), changedAt }));
    this.publish();
    return this.sync();
  }

  /** Stores the edits, and takes in what other tabs and the outbox have changed. */
  readonly sync = (): Promise<void> => {
    this.queue = this.queue.then(async () => {
      try {
        await this.storeAndRead();
        this.failure = undefined;
      } catch (error) {
        this.failure = describeStorageFailure(error);
      }
      this.publish();
    });
    return this.queue;
  };

  /** Sends the form straight from memory, for a device that cannot store it. Its key still prevents a duplicate. */
  async submitUnstored(submission: Draft["submission"]) {
    let draft: Draft | undefined = { ...this.snapshot.draft, submission, refusal: undefined };
    try {
      return await submitDraft({
        update: async (change) => (draft &&= change(draft)),
        readFile: async (fileId) => this.blobs.get(fileId) ?? new Blob(),
      });
    } finally {
      if (draft) {
        const { uploads, unanswered, refusal } = draft;
        await this.edit((old) => ({ ...old, uploads, unanswered, refusal }));
      } else await this.discard().catch(() => undefined);
    }
  }

  async discard(): Promise<void> {
    await this.queue;
    this.edits = [];
    if (this.isStored) await updateDraft(this.base, () => undefined);
  }

  private async storeAndRead(): Promise<void> {
    const edits = [...this.edits];
    if (edits.length === 0 && !this.isStored) return;
    let wereApplied = false;
    const apply = (stored = this.isStored ? undefined : this.base) => {
      if (!stored || stored.submission) return stored;
      wereApplied = true;
      return edits.reduce((draft, edit) => edit(draft), stored);
    };
    const draft = await (edits.length ? updateDraft(this.base, apply, this.newFiles()) : readDraft(this.base));
    for (const { id } of draft ? filesOf(draft) : []) {
      if (!this.blobs.has(id)) this.blobs.set(id, await readFile(this.base, id));
    }
    if (wereApplied) this.edits.splice(0, edits.length);
    this.base = draft ?? this.base;
    this.isStored = true;
    this.isGone = !draft;
  }

  private newFiles(): [string, Blob][] {
    const stored = new Set(this.isStored ? filesOf(this.base).map(({ id }) => id) : []);
    const wanted = new Set(filesOf(this.snapshot.draft).map(({ id }) => id));
    return [...this.blobs].filter(([id]) => wanted.has(id) && !stored.has(id));
  }

  private describe() {
    const draft = this.edits.reduce((draft, edit) => edit(draft), this.base);
    const attachments = (key: string) =>
      byKey(draft.files, key)?.map((file) => ({ ...file, blob: this.blobs.get(file.id) ?? new Blob() }));
    const files = Object.fromEntries(Object.keys(draft.files).map((key) => [key, attachments(key)]));
    const answers: Answers = { ...draft.answers, ...files };
    const { isStored, isGone, failure } = this;
    return { draft, answers, isStored, isGone, failure, hasUnsavedEdits: this.edits.length > 0 };
  }

  private publish(): void {
    this.snapshot = this.describe();
    for (const listener of this.listeners) listener();
  }
}

export type DraftView = ReturnType<OpenDraft["getSnapshot"]>;
