import { Button, Paper, Stack, Text } from "@mantine/core";
import { CloudOfflineIcon } from "@primer/octicons-react";
import { type ReactNode, useState } from "react";
import { Link, useLocation } from "react-router";
import { useIsOnline } from "../../api/connection";
import { canFillOut } from "../shell/navigationItems";
import { useViewer } from "../shell/viewer";
import { Page } from "../ui/Page";

const WORKS_OFFLINE = /^\/(library|help)?(\/|$)/;

/** Holds back a page that is opened offline. A page that is already open stays, with whatever was typed into it. */
export function NeedsConnection({ children }: { children: ReactNode }) {
  const viewer = useViewer();
  const { pathname } = useLocation();
  const canOpen = useIsOnline() || WORKS_OFFLINE.test(pathname);
  const [hasOpened, setHasOpened] = useState(canOpen);
  if (canOpen && !hasOpened) setHasOpened(true);
  if (hasOpened) return children;
  return (
    <Page title="No connection">
      <Paper p="xl" c="dimmed">
        <Stack align="center" gap="sm">
          <CloudOfflineIcon size={24} />
          <Text ta="center">This page needs a connection. It will open as soon as there is one.</Text>
          {canFillOut(viewer) && (
            <Button component={Link} to="/library" h={44}>
              Fill out a form
            </Button>
          )}
        </Stack>
      </Paper>
    </Page>
  );
}
