import "graphiql/setup-workers/vite";
import "graphiql/style.css";
import "./style.css";
import { createTransport } from "@graphiql/toolkit";
import { GraphiQL } from "graphiql";
import { createRoot } from "react-dom/client";
import { createSocket, getValidToken } from "../api/socket";
import { exampleTabs } from "./examples";
import { runOnShortcutAnywhere } from "./runShortcut";
import { SignInBar } from "./SignInBar";

/** An Authorization header typed in GraphiQL's editor, such as an operator's token, overrides the session's token. */
async function fetchWithToken(url: RequestInfo | URL, init?: RequestInit): Promise<Response> {
  const headers = new Headers(init?.headers);
  const token = headers.has("authorization") ? undefined : await getValidToken();
  if (token) headers.set("authorization", `Bearer ${token}`);
  return fetch(url, { ...init, headers });
}

const transport = createTransport({
  url: "/graphql",
  supportedMethods: ["POST"],
  enableIncrementalDelivery: false,
  fetch: fetchWithToken,
  subscriptionClient: createSocket(),
});

runOnShortcutAnywhere();
createRoot(document.getElementById("root") as HTMLElement).render(
  <>
    <SignInBar />
    <GraphiQL transport={transport} defaultTabs={exampleTabs} />
  </>,
);
