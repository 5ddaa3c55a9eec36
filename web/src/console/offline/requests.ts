import { isOnline } from "../../api/connection";
import type { Operation } from "../../api/graphql";
import { fetchOrThrow, isTemporary, readJson, send } from "../../api/send";
import { withToken } from "../../api/session";
import type { Connection } from "../data/queries";

const LONG_SECONDS = 60;
const SHORT_SECONDS = 4;
const SLOWEST_BYTES_PER_SECOND = 4000;

/** Sends an operation as this user and no other, and gives up on a connection that hangs. */
export function requestAs<Result, Variables>(
  userId: string,
  operation: Operation<Result, Variables>,
  variables: NoInfer<Variables>,
  timeoutSeconds = LONG_SECONDS,
  mayBeForbidden?: string[],
): Promise<Result> {
  return withToken((token) => send(operation, variables, token, { timeoutSeconds, mayBeForbidden }), userId);
}

/** Uploads a file as this user and no other, and returns the id of the upload. */
export function uploadAs(userId: string, name: string, body: Blob): Promise<string> {
  return withToken(async (token) => {
    const signal = AbortSignal.timeout(Math.ceil(LONG_SECONDS + body.size / SLOWEST_BYTES_PER_SECOND) * 1000);
    const path = `/files/uploads?name=${encodeURIComponent(name)}`;
    return (await readJson(await fetchOrThrow(path, token, { method: "POST", body, signal }))).id;
  }, userId);
}

/** Asks the server, but settles for the device's copy, if there is one, when no answer comes soon. */
export async function askOrUseCopy<Result>(
  ask: (timeoutSeconds: number) => Promise<Result>,
  copy: Result | undefined,
): Promise<Result> {
  if (copy === undefined) return ask(LONG_SECONDS);
  if (!isOnline()) return copy;
  return ask(SHORT_SECONDS).catch((error) => {
    if (isTemporary(error)) return copy;
    throw error;
  });
}

export async function loadAll<Node>(
  load: (after: string | null) => Promise<Omit<Connection<Node>, "totalCount"> | null>,
): Promise<Node[]> {
  const nodes: Node[] = [];
  let after: string | null = null;
  do {
    const page = await load(after);
    nodes.push(...(page?.nodes ?? []));
    after = page?.pageInfo.hasNextPage ? page.pageInfo.endCursor : null;
  } while (after);
  return nodes;
}
