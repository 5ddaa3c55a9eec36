// Relay's way to the server, as docs/api.md shows it.
import { Network } from "relay-runtime";

export function createNetwork(url: string, freshToken: () => Promise<string>) {
  return Network.create(async ({ text }, variables) => {
    const response = await fetch(url, {
      method: "POST",
      headers: { "content-type": "application/json", authorization: `Bearer ${await freshToken()}` },
      body: JSON.stringify({ query: text, variables }),
    });
    return response.json();
  });
}
