import { type DBSchema, type IDBPDatabase, openDB } from "idb";
import type { Draft } from "./draft";

/** Every key starts with the id of the user that the record belongs to. */
interface Stores extends DBSchema {
  drafts: { key: [userId: string, draftId: string]; value: Draft };
  /** A file is stored as bytes, because Safari cannot store a Blob in a private window. */
  files: { key: [userId: string, draftId: string, fileId: string]; value: { type: string; bytes: ArrayBuffer } };
  copies: { key: [userId: string, name: string]; value: unknown };
}

let opening: Promise<IDBPDatabase<Stores>> | undefined;

export async function database(): Promise<IDBPDatabase<Stores>> {
  const forget = () => {
    opening = undefined;
  };
  opening ??= openDB<Stores>("bailiwick", 1, {
    upgrade(created) {
      for (const name of ["drafts", "files", "copies"] as const) created.createObjectStore(name);
    },
    // A newer version of the console cannot upgrade the database while this tab holds it open.
    blocking() {
      void opening?.then((open) => open.close());
      forget();
    },
    terminated: forget,
  });
  opening.catch(forget);
  return opening;
}

export function keysUnder(...prefix: string[]): IDBKeyRange {
  // An array sorts after every string.
  return IDBKeyRange.bound(prefix, [...prefix, []]);
}

export function describeStorageFailure(error: unknown): string {
  return error instanceof DOMException && error.name === "QuotaExceededError"
    ? "This device has no storage space left."
    : "This browser is not letting the page store anything.";
}

type Topic = "drafts" | "copies";
const CHANNEL = "bailiwick.storage";

/** Tells the listeners in every tab, this one included, that something was stored. */
export function announce(topic: Topic): void {
  const channel = new BroadcastChannel(CHANNEL);
  channel.postMessage(topic);
  channel.close();
}

export function onStored(topic: Topic, listener: () => void): () => void {
  const channel = new BroadcastChannel(CHANNEL);
  channel.onmessage = ({ data }) => data === topic && listener();
  return () => channel.close();
}
