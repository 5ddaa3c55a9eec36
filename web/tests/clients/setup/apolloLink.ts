// Apollo's way to the server, as docs/api.md shows it.
import { ApolloLink, HttpLink } from "@apollo/client";
import { BatchHttpLink } from "@apollo/client/link/batch-http";
import { SetContextLink } from "@apollo/client/link/context";
import { PersistedQueryLink } from "@apollo/client/link/persisted-queries";

export async function sha256(text: string) {
  const hash = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
  return Array.from(new Uint8Array(hash), (byte) => byte.toString(16).padStart(2, "0")).join("");
}

export function createLink(uri: string, freshToken: () => Promise<string>, batches?: BatchHttpLink.Options) {
  return ApolloLink.from([
    new SetContextLink(async () => ({ headers: { authorization: `Bearer ${await freshToken()}` } })),
    new PersistedQueryLink({ sha256, useGETForHashedQueries: !batches }),
    batches ? new BatchHttpLink({ uri, ...batches }) : new HttpLink({ uri }),
  ]);
}
