import { useEffect, useState } from "react";
import { useViewer } from "../shell/viewer";
import { readCopy } from "./copies";
import { onStored } from "./database";
import { listDrafts } from "./draftStore";

/** Reads from the device, and again whenever any tab changes what is there. It is undefined until the first read. */
function useStored<Value>(topic: "drafts" | "copies", read: (userId: string) => Promise<Value>): Value | undefined {
  const userId = useViewer().id;
  const [value, setValue] = useState<Value>();
  useEffect(() => {
    const refresh = () => void read(userId).then(setValue);
    refresh();
    return onStored(topic, refresh);
  }, [topic, read, userId]);
  return value;
}

const readDrafts = (userId: string) => listDrafts(userId).catch(() => []);
const readLibrary = async (userId: string) => (await readCopy(userId, "library")) ?? null;

export function useDrafts() {
  return useStored("drafts", readDrafts);
}

/** Returns this device's changes to a form that is on the server. */
export function useDraftContinuing(formId: string) {
  return useDrafts()?.find(({ continues }) => continues?.id === formId);
}

export function useLibraryCopy() {
  return useStored("copies", readLibrary);
}
