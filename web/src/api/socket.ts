import { type Client, createClient } from "graphql-ws";
import { graphql } from "./graphql";
import { send } from "./send";
import { currentSession, withToken } from "./session";

const Ping = graphql(`query Ping { me { id } }`);

/** Returns the bearer token, renewing it first if it has expired. Use this where a request cannot be retried. */
export async function getValidToken(): Promise<string | undefined> {
  if (currentSession()) await withToken((token) => send(Ping, {}, token)).catch(() => undefined);
  return currentSession()?.token;
}

/**
 * Creates a client that connects on its first subscription. The server closes the socket when the token expires, and
 * the client then reconnects with a new token.
 */
export function createSocket(): Client {
  return createClient({
    url: `${location.origin.replace(/^http/, "ws")}/graphql`,
    connectionParams: async () => ({ authorization: `Bearer ${await getValidToken()}` }),
    shouldRetry: () => currentSession() !== null,
  });
}
