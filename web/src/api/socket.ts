import { type Client, createClient } from "graphql-ws";
import { graphql } from "./graphql";
import { send } from "./send";
import { currentSession, withToken } from "./session";

const Ping = graphql(`query Ping { me { id } }`);

/** A token that works now, renewed if need be, for a caller that cannot retry. */
export async function getValidToken(): Promise<string | undefined> {
  if (currentSession()) await withToken((token) => send(Ping, {}, token)).catch(() => undefined);
  return currentSession()?.token;
}

/** Connects on the first subscription. The server closes it when the token expires; it then returns with a new one. */
export function createSocket(): Client {
  return createClient({
    url: `${location.origin.replace(/^http/, "ws")}/graphql`,
    connectionParams: async () => ({ authorization: `Bearer ${await getValidToken()}` }),
    shouldRetry: () => currentSession() !== null,
  });
}
