import { useQuery, useQueryClient } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { isOnline, onConnectionChange, setOnline, useIsOnline } from "../../api/connection";
import type { ResultOf } from "../../api/graphql";
import { isTemporary } from "../../api/send";
import { currentSession } from "../../api/session";
import { requestAs } from "../offline/requests";
import { toViewer, ViewerQuery } from "./viewer";

type Response = ResultOf<typeof ViewerQuery>;

const VIEWER_KEY = "bailiwick.viewer";
const PATIENCE_MILLISECONDS = 3000;
const PROBE_MILLISECONDS = 5000;

/**
 * Loads the viewer, or takes the one from the last visit if the server does not answer. While the console is offline,
 * this query is also what notices that the server is back.
 */
export function useLoadedViewer(userId: string) {
  const client = useQueryClient();
  const online = useIsOnline();
  const [stored] = useState(() => readViewer(userId));
  const { data, error, refetch } = useQuery({
    queryKey: ["viewer"],
    queryFn: () => requestAs(userId, ViewerQuery, {}, 20).then(storeViewer),
    refetchInterval: ({ state }) => (!online || isTemporary(state.error)) && PROBE_MILLISECONDS,
  });

  const couldUseStored = !data && !error && stored !== undefined;
  useEffect(() => {
    if (!couldUseStored) return;
    const timer = setTimeout(() => setOnline(false), PATIENCE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [couldUseStored]);

  useEffect(() => {
    const probe = () => void refetch();
    addEventListener("online", probe);
    addEventListener("offline", probe);
    const unsubscribe = onConnectionChange(() => {
      if (isOnline()) void client.invalidateQueries(undefined, { cancelRefetch: false });
    });
    return () => {
      removeEventListener("online", probe);
      removeEventListener("offline", probe);
      unsubscribe();
    };
  }, [client, refetch]);

  // Once the stored viewer is in use, it stays until the server's arrives, so that the page does not unmount.
  const [usesStored, setUsesStored] = useState(false);
  if (!usesStored && (!online || isTemporary(error))) setUsesStored(true);
  const response = data ?? (usesStored ? stored : undefined);
  return { viewer: response && toViewer(response), error, refetch };
}

function storeViewer(response: Response): Response {
  try {
    if (response.me?.id === currentSession()?.userId) localStorage.setItem(VIEWER_KEY, JSON.stringify(response));
  } catch {
    // The console works online without it, and the library says when the device is full.
  }
  return response;
}

function readViewer(userId: string | undefined): Response | undefined {
  try {
    const response: Response = JSON.parse(localStorage.getItem(VIEWER_KEY) ?? "");
    return response.me?.id === userId ? response : undefined;
  } catch {
    return undefined;
  }
}

export function forgetOtherViewer(userId: string | undefined): void {
  if (!readViewer(userId)) localStorage.removeItem(VIEWER_KEY);
}
