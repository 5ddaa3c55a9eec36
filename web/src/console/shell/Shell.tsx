import { AppShell, Burger, Button, Container, Group, Stack, Text } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { type MouseEvent, useRef } from "react";
import { Outlet, useLocation } from "react-router";
import { storeSession } from "../../api/session";
import { DeviceStatus } from "../offline/DeviceStatus";
import { NeedsConnection } from "../offline/NeedsConnection";
import { DialogHost } from "../ui/dialogs";
import { LeavePrompt } from "../ui/LeaveGuard";
import { ErrorAlert, Loading } from "../ui/states";
import { AccountMenu } from "./AccountMenu";
import { Logo } from "./Logo";
import { Navigation } from "./Navigation";
import { useLiveUpdates } from "./useLiveUpdates";
import { useLoadedViewer } from "./useLoadedViewer";
import { ViewerContext } from "./viewer";

export function Shell({ userId }: { userId: string }) {
  const { viewer, error, refetch } = useLoadedViewer(userId);
  const [menuOpen, menu] = useDisclosure();
  const content = useRef<HTMLElement>(null);
  // "/groups/1/form" and "/groups/1/report" share a key and so keep their state, while "/groups/2" remounts the page.
  const pageKey = useLocation()
    .pathname.replace(/^\/(permissions|library)\/.*/, "/$1")
    .split("/", 3)
    .join("/");
  useLiveUpdates();

  // Following the link would add an entry to the history, which the router knows nothing about.
  function skipToContent(event: MouseEvent) {
    event.preventDefault();
    content.current?.focus();
  }

  if (!viewer) {
    return (
      <Container component="main" size="xs" py="xl">
        {error ? (
          <Stack align="flex-start">
            <ErrorAlert error={error} retry={refetch} />
            <Button variant="default" onClick={() => storeSession(null)}>
              Sign in again
            </Button>
          </Stack>
        ) : (
          <Loading />
        )}
      </Container>
    );
  }
  return (
    <ViewerContext value={viewer}>
      {/* biome-ignore lint/a11y/useValidAnchor: It is a link to a place on the page. */}
      <a className="skip-link" href="#content" onClick={skipToContent}>
        Skip to content
      </a>
      <DialogHost>
        <AppShell header={{ height: 56 }} navbar={{ width: 232, breakpoint: "md", collapsed: { mobile: !menuOpen } }}>
          <AppShell.Header>
            <Group h="100%" pl={{ base: 4, md: "md" }} pr={{ base: 4, sm: "md" }} gap={0} wrap="nowrap">
              <Burger
                opened={menuOpen}
                onClick={menu.toggle}
                hiddenFrom="md"
                size="sm"
                w={44}
                h={44}
                p={13}
                aria-label="Menu"
                aria-expanded={menuOpen}
              />
              <Logo />
              <Text c="dimmed" truncate flex={1} px="sm">
                {viewer.tenant.name}
              </Text>
              <AccountMenu />
            </Group>
          </AppShell.Header>
          <AppShell.Navbar p="sm" className="navigation" aria-label="Main" data-closed={!menuOpen || undefined}>
            <Navigation onNavigate={menu.close} />
          </AppShell.Navbar>
          <AppShell.Main id="content" ref={content} tabIndex={-1} style={{ outline: "none" }}>
            <DeviceStatus />
            <Container size={1160} p={{ base: "md", sm: "xl" }}>
              <NeedsConnection key={pageKey}>
                <Outlet />
              </NeedsConnection>
            </Container>
          </AppShell.Main>
        </AppShell>
      </DialogHost>
      <LeavePrompt />
    </ViewerContext>
  );
}
