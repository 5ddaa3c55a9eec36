// Who is signed in. It lives in localStorage, so the console, GraphiQL and every tab of them share it.
import { useSyncExternalStore } from "react";
import { graphql, type ResultOf } from "./graphql";
import { hasCode, send } from "./send";

export const Tokens = graphql(`fragment Tokens on SignIn { token refreshToken userId }`);
export type Session = ResultOf<typeof Tokens>;

const SignIn = graphql(
  `mutation SignIn($tenant: String!, $email: String!, $password: String!) {
    signIn(tenant: $tenant, email: $email, password: $password) { ...Tokens }
  }`,
  [Tokens],
);
const Refresh = graphql(`mutation Refresh($token: String!) { refreshSignIn(refreshToken: $token) { ...Tokens } }`, [
  Tokens,
]);
const SignOut = graphql(`mutation SignOut($everywhere: Boolean!) { signOut(everywhere: $everywhere) }`);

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

/** This browser forgets its tokens even if the server cannot be told. */
export async function signOut(everywhere = false): Promise<void> {
  try {
    await withToken((token) => send(SignOut, { everywhere }, token));
  } finally {
    keepSession(null);
  }
}

/** Runs `attempt` with the bearer token, and once more with a fresh one if that had expired. */
export async function withToken<T>(attempt: (token?: string) => Promise<T>): Promise<T> {
  const used = currentSession();
  try {
    return await attempt(used?.token);
  } catch (error) {
    if (!used || !hasCode(error, "UNAUTHENTICATED")) throw error;
    await renew(used);
    const renewed = currentSession();
    if (renewed?.userId !== used.userId) throw error;
    return attempt(renewed.token);
  }
}

let renewal: Promise<void> | undefined;

/** A refresh token works once, so the requests that fail together share one renewal. */
export function renew(expired: Session): Promise<void> {
  if (currentSession()?.token !== expired.token) return Promise.resolve();
  renewal ??= exchange(expired).finally(() => {
    renewal = undefined;
  });
  return renewal;
}

async function exchange(expired: Session): Promise<void> {
  const renewed = await send(Refresh, { token: expired.refreshToken }).then(
    (data) => data.refreshSignIn,
    (error) => {
      if (hasCode(error, "UNAUTHENTICATED") || hasCode(error, "FORBIDDEN")) return null;
      throw error;
    },
  );
  // Another tab may have renewed, or signed out, in the meantime.
  if (currentSession()?.token === expired.token) keepSession(renewed);
}
