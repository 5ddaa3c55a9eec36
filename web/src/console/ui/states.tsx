import { Alert, Button, Center, Loader, Paper, Stack, Text, VisuallyHidden } from "@mantine/core";
import { AlertIcon, InboxIcon } from "@primer/octicons-react";
import type { ReactNode } from "react";
import { isTemporary } from "../../api/send";
import { Page, TextLink } from "./Page";
import { replaceApiNames } from "./replaceApiNames";

export function Loading() {
  return (
    <Center p="xl" role="status" aria-busy>
      <Loader size="sm" />
      <VisuallyHidden>Loading</VisuallyHidden>
    </Center>
  );
}

export function EmptyState({ children }: { children: ReactNode }) {
  return (
    <Paper p="xl" c="dimmed">
      <Stack align="center" gap="xs">
        <InboxIcon size={24} />
        <Text ta="center" maw="32rem" role="status">
          {children}
        </Text>
      </Stack>
    </Paper>
  );
}

export function ErrorAlert({ error, retry }: { error: Error | null; retry?: () => unknown }) {
  if (!error) return null;
  return (
    <Alert color="red" icon={<AlertIcon />}>
      <Text>{replaceApiNames(error.message)}</Text>
      {retry && (
        <Button variant="default" size="xs" mt="xs" onClick={() => retry()}>
          Try again
        </Button>
      )}
    </Alert>
  );
}

export function NotFound({ noun = "page" }: { noun?: string }) {
  return (
    <Page title="Not found">
      <EmptyState>
        This {noun} does not exist, or you do not have access to it.
        <br />
        <TextLink to="/">Go to the home page</TextLink>
      </EmptyState>
    </Page>
  );
}

interface Query<Data> {
  data: Data | undefined;
  error: Error | null;
  refetch(): unknown;
}

/** Renders a query's data, its loading state or its error. */
export function QueryResult<Data>({ query, children }: { query: Query<Data>; children: (data: Data) => ReactNode }) {
  const { data, error, refetch } = query;
  // After a temporary failure, the content stays on screen so that anything typed into it is kept.
  const isRefused = error !== null && !isTemporary(error);
  return (
    <>
      <ErrorAlert error={error} retry={refetch} />
      {data === undefined ? !error && <Loading /> : !isRefused && children(data)}
    </>
  );
}
