// Who is signed in. It lives in localStorage, so the console, GraphiQL and every tab of them share it.
import { useSyncExternalStore } from "react";
import { graphql, type ResultOf } from "./graphql";
import { send } from "./send";

export const Tokens = graphql(`fragment Tokens on SignIn { token userId }`);
export type Session = ResultOf<typeof Tokens>;

const SignIn = graphql(
  `mutation SignIn($tenant: String!, $email: String!, $password: String!) {
    signIn(tenant: $tenant, email: $email, password: $password) { ...Tokens }
  }`,
  [Tokens],
);

const SESSION = "bailiwick.session";
const TENANT = "bailiwick.tenant";

export function currentSession(): Session | null {
  try {
    return JSON.parse(localStorage.getItem(SESSION) ?? "null");
  } catch {
    return null;
  }
}

export function keepSession(session: Session | null, tenant?: string): void {
  if (session) localStorage.setItem(SESSION, JSON.stringify(session));
  else localStorage.removeItem(SESSION);
  if (tenant) localStorage.setItem(TENANT, tenant);
  // The browser tells only the other tabs.
  dispatchEvent(new Event("storage"));
}

/** The tenant that the address names, or else the one last signed in to. */
export function likelyTenant(): string {
  return new URLSearchParams(location.search).get("tenant") ?? localStorage.getItem(TENANT) ?? "";
}

export function useUserId(): string | undefined {
  return useSyncExternalStore(onSessionChange, () => currentSession()?.userId);
}

function onSessionChange(listener: () => void): () => void {
  addEventListener("storage", listener);
  return () => removeEventListener("storage", listener);
}

export async function signIn(credentials: { tenant: string; email: string; password: string }): Promise<void> {
  keepSession((await send(SignIn, credentials)).signIn, credentials.tenant);
}

export async function signOut(): Promise<void> {
  keepSession(null);
}

export function withToken<T>(attempt: (token?: string) => Promise<T>): Promise<T> {
  return attempt(currentSession()?.token);
}
