import { Button, Container } from "@mantine/core";
import { notifications } from "@mantine/notifications";
import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { type ReactNode, useEffect, useState } from "react";
import { Outlet, ScrollRestoration } from "react-router";
import { isOnline } from "../../api/connection";
import { hasCode } from "../../api/send";
import { useUserId } from "../../api/session";
import { forgetOtherCopies } from "../offline/copies";
import { SignInPage } from "../sign-in/SignInPage";
import { Page } from "../ui/Page";
import { Shell } from "./Shell";
import { forgetOtherViewer } from "./useLoadedViewer";

/** Wraps the pages that require no sign-in. */
export function PublicRoot() {
  return (
    <QueryCacheProvider>
      <Outlet />
    </QueryCacheProvider>
  );
}

/**
 * Shows the sign-in page in place of the requested page without changing the URL, so that a link still leads to its
 * target after sign-in.
 */
export function SignedInRoot() {
  const userId = useUserId();
  useEffect(() => {
    forgetOtherViewer(userId);
    void forgetOtherCopies(userId);
    // A toast may name one of this user's forms.
    return () => {
      if (userId) notifications.clean();
    };
  }, [userId]);
  return (
    <QueryCacheProvider key={userId}>
      {userId ? <Shell userId={userId} /> : <SignInPage />}
      <ScrollRestoration />
    </QueryCacheProvider>
  );
}

/** Caches one user's responses. Key it by the user's id, so that the next user never sees the previous user's data. */
function QueryCacheProvider({ children }: { children: ReactNode }) {
  const [client] = useState(() => {
    const retry = (failures: number, error: Error) =>
      failures < 2 && ((hasCode(error, "UNAVAILABLE") && isOnline()) || hasCode(error, "RATE_LIMITED"));
    // A response is dropped when its page unmounts, so the console never shows access from an earlier visit.
    const queries = { retry, gcTime: 0, networkMode: "always" } as const;
    return new QueryClient({ defaultOptions: { queries, mutations: { networkMode: "always" } } });
  });
  return <QueryClientProvider client={client}>{children}</QueryClientProvider>;
}

export function ErrorPage() {
  return (
    <Container component="main" size="sm" py="xl">
      <Page title="Something went wrong" description="This page could not be shown. All that you had saved is safe.">
        <Button w="fit-content" onClick={() => location.reload()}>
          Reload
        </Button>
      </Page>
    </Container>
  );
}
