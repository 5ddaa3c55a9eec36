import { Alert, Button, Center, Loader, Paper, Stack, Text, VisuallyHidden } from "@mantine/core";
import { AlertIcon, InboxIcon } from "@primer/octicons-react";
import type { ReactNode } from "react";
import { hasCode } from "../../api/send";
import { inConsoleWords } from "./inConsoleWords";
import { Page, TextLink } from "./Page";

export function Loading() {
  return (
    <Center p="xl" role="status" aria-busy>
      <Loader size="sm" />
      <VisuallyHidden>Loading</VisuallyHidden>
    </Center>
  );
}

export function Empty({ children }: { children: ReactNode }) {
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

export function Problem({ error, retry }: { error: Error | null; retry?: () => unknown }) {
  if (!error) return null;
  return (
    <Alert color="red" icon={<AlertIcon />}>
      <Text>{inConsoleWords(error.message)}</Text>
      {retry && (
        <Button variant="default" size="xs" mt="xs" onClick={() => retry()}>
          Try again
        </Button>
      )}
    </Alert>
  );
}

export function NotFound({ what = "page" }: { what?: string }) {
  return (
    <Page title="Not found">
      <Empty>
        This {what} does not exist, or you do not have access to it.
        <br />
        <TextLink to="/">Go to the home page</TextLink>
      </Empty>
    </Page>
  );
}

interface Query<Data> {
  data: Data | undefined;
  error: Error | null;
  refetch(): unknown;
}

/** Shows a query's answer, or that it is on its way, or why it failed. */
export function Loaded<Data>({ query, children }: { query: Query<Data>; children: (data: Data) => ReactNode }) {
  const { data, error, refetch } = query;
  // After a passing failure, what is on screen stays, and with it anything typed there.
  const refused = error !== null && !["UNAVAILABLE", "RATE_LIMITED", "INTERNAL"].some((code) => hasCode(error, code));
  return (
    <>
      <Problem error={error} retry={refetch} />
      {data === undefined ? !error && <Loading /> : !refused && children(data)}
    </>
  );
}
