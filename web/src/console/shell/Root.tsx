import { Button, Container } from "@mantine/core";
import { QueryClient, QueryClientProvider } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import { Outlet, ScrollRestoration } from "react-router";
import { hasCode } from "../../api/send";
import { useUserId } from "../../api/session";
import { SignInPage } from "../sign-in/SignInPage";
import { Page } from "../ui/Page";
import { Shell } from "./Shell";

/** For the pages that need no sign-in. */
export function PublicRoot() {
  return (
    <QueryCacheProvider>
      <Outlet />
    </QueryCacheProvider>
  );
}

/** Sign-in takes the page's place and leaves the address alone, so a link still leads where it pointed. */
export function SignedInRoot() {
  const userId = useUserId();
  return (
    <QueryCacheProvider key={userId}>
      {userId ? <Shell /> : <SignInPage />}
      <ScrollRestoration />
    </QueryCacheProvider>
  );
}

/** One person's answers. Keyed by the user, so that nothing of theirs is shown to the next. */
function QueryCacheProvider({ children }: { children: ReactNode }) {
  const [client] = useState(() => {
    const retry = (failures: number, error: Error) =>
      failures < 2 && (hasCode(error, "UNAVAILABLE") || hasCode(error, "RATE_LIMITED"));
    // An answer is dropped with the page that showed it: access shown here is never a remembered one.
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
