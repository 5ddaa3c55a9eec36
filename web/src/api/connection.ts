// The browser's own idea of being online is only a hint: a phone with one bar has it, and a laptop that runs its own
// server may not. So the outcome of the latest request decides.
import { useSyncExternalStore } from "react";

let online = true;
const listeners = new Set<() => void>();

export function isOnline(): boolean {
  return online;
}

export function setOnline(value: boolean): void {
  if (online === value) return;
  online = value;
  for (const listener of listeners) listener();
}

export function onConnectionChange(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function useIsOnline(): boolean {
  return useSyncExternalStore(onConnectionChange, isOnline);
}
