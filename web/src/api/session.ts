// The session is stored in localStorage, so that all tabs of the console and of GraphiQL share it.
import { useSyncExternalStore } from "react";
import { graphql, type ResultOf } from "./graphql";
import { ApiError, hasCode, send } from "./send";

export const Tokens = graphql(`fragment Tokens on SignIn { token refreshToken userId }`);
type Session = ResultOf<typeof Tokens>;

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

const SESSION_KEY = "bailiwick.session";
const TENANT_KEY = "bailiwick.tenant";
const SIGN_OUT_MILLISECONDS = 3000;

export function currentSession(): Session | null {
  try {
    return JSON.parse(localStorage.getItem(SESSION_KEY) ?? "null");
  } catch {
    return null;
  }
}

export function storeSession(session: Session | null, tenant?: string): void {
  if (session) localStorage.setItem(SESSION_KEY, JSON.stringify(session));
  else localStorage.removeItem(SESSION_KEY);
  if (tenant) localStorage.setItem(TENANT_KEY, tenant);
  // The browser sends the storage event only to other tabs, so this tab dispatches its own.
  dispatchEvent(new Event("storage"));
}

/** Returns the tenant named in the URL, or else the tenant of the last sign-in. */
export function defaultTenant(): string {
  return new URLSearchParams(location.search).get("tenant") ?? localStorage.getItem(TENANT_KEY) ?? "";
}

export function useUserId(): string | undefined {
  return useSyncExternalStore(onSessionChange, () => currentSession()?.userId);
}

function onSessionChange(listener: () => void): () => void {
  addEventListener("storage", listener);
  return () => removeEventListener("storage", listener);
}

export async function signIn(credentials: { tenant: string; email: string; password: string }): Promise<void> {
  storeSession((await send(SignIn, credentials)).signIn, credentials.tenant);
}

/** Removes this browser's tokens even if the request to the server fails or hangs. */
export async function signOut(everywhere = false): Promise<void> {
  const request = withToken((token) => send(SignOut, { everywhere }, token));
  const patience = new Promise((resolve) => setTimeout(resolve, SIGN_OUT_MILLISECONDS));
  try {
    await (everywhere ? request : Promise.race([request, patience]));
  } finally {
    storeSession(null);
  }
}

/**
 * Runs `attempt` with the bearer token. If the token has expired, renews it and runs `attempt` once more. Work that can
 * outlast a session passes its `userId`, so that it never goes on under the next user's token.
 */
export async function withToken<T>(attempt: (token?: string) => Promise<T>, userId?: string): Promise<T> {
  const session = currentSession();
  if (userId && session?.userId !== userId) {
    throw new ApiError({ message: "You have signed out.", extensions: { code: "UNAUTHENTICATED" } });
  }
  try {
    return await attempt(session?.token);
  } catch (error) {
    if (!session || !hasCode(error, "UNAUTHENTICATED")) throw error;
    await renewSession(session);
    const renewed = currentSession();
    if (renewed?.userId !== session.userId) throw error;
    return attempt(renewed.token);
  }
}

let renewal: Promise<void> | undefined;

/** A refresh token works only once, so requests that fail at the same time share one renewal. */
function renewSession(expired: Session): Promise<void> {
  if (currentSession()?.token !== expired.token) return Promise.resolve();
  renewal ??= exchangeRefreshToken(expired).finally(() => {
    renewal = undefined;
  });
  return renewal;
}

async function exchangeRefreshToken(expired: Session): Promise<void> {
  const renewed = await send(Refresh, { token: expired.refreshToken }, undefined, { timeoutSeconds: 60 }).then(
    (data) => data.refreshSignIn,
    (error) => {
      if (hasCode(error, "UNAUTHENTICATED") || hasCode(error, "FORBIDDEN")) return null;
      throw error;
    },
  );
  // Another tab may have renewed, or signed out, in the meantime.
  if (currentSession()?.token === expired.token) storeSession(renewed);
}
