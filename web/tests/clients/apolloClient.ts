// An Apollo client in development mode, with the documented set-up unless a test gives another part.
import "./apolloDevelopment";
import { readFileSync } from "node:fs";
import { ApolloClient, InMemoryCache } from "@apollo/client";
import { loadDevMessages, loadErrorMessages } from "@apollo/client/dev";
import type { Api } from "../support/api";
import { cacheSettings } from "./setup/apolloCache";
import { createLink } from "./setup/apolloLink";

loadDevMessages();
loadErrorMessages();

// The manual says that the settings can be saved as JSON.
const settings = JSON.stringify(cacheSettings(readFileSync("../schema.graphql", "utf8")));

export function documentedLink({ url, token = "" }: Api, batches?: Parameters<typeof createLink>[2]) {
  return createLink(`${url}/graphql`, async () => token, batches);
}

export function apolloClient(api: Api, parts: Partial<Pick<ApolloClient.Options, "link" | "cache">> = {}) {
  const { link = documentedLink(api), cache = new InMemoryCache(JSON.parse(settings)) } = parts;
  return new ApolloClient({ link, cache, devtools: { enabled: false } });
}
