import { AppShell, Burger, Button, Container, Group, Stack, Text } from "@mantine/core";
import { useDisclosure } from "@mantine/hooks";
import { Outlet, useLocation } from "react-router";
import { storeSession } from "../../api/session";
import { useApiQuery } from "../data/queries";
import { DialogHost } from "../ui/dialogs";
import { ErrorAlert, Loading } from "../ui/states";
import { AccountMenu } from "./AccountMenu";
import { Logo } from "./Logo";
import { Navigation } from "./Navigation";
import { useLiveUpdates } from "./useLiveUpdates";
import { toViewer, ViewerContext, ViewerQuery } from "./viewer";

export function Shell() {
  const { data, error, refetch } = useApiQuery(ViewerQuery, {});
  const [menuOpen, menu] = useDisclosure();
  // "/groups/1/form" and "/groups/1/report" share a key and so keep their state, while "/groups/2" remounts the page.
  const pageKey = useLocation()
    .pathname.replace(/^\/permissions\/.*/, "/permissions")
    .split("/", 3)
    .join("/");
  useLiveUpdates();

  const viewer = data && toViewer(data);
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
      <a className="skip-link" href="#content">
        Skip to content
      </a>
      <AppShell header={{ height: 56 }} navbar={{ width: 232, breakpoint: "md", collapsed: { mobile: !menuOpen } }}>
        <AppShell.Header>
          <Group h="100%" px="md" wrap="nowrap">
            <Burger
              opened={menuOpen}
              onClick={menu.toggle}
              hiddenFrom="md"
              size="sm"
              aria-label="Menu"
              aria-expanded={menuOpen}
            />
            <Logo />
            <Text c="dimmed" truncate flex={1}>
              {viewer.tenant.name}
            </Text>
            <AccountMenu />
          </Group>
        </AppShell.Header>
        <AppShell.Navbar p="sm" className="navigation" aria-label="Main" data-closed={!menuOpen || undefined}>
          <Navigation onNavigate={menu.close} />
        </AppShell.Navbar>
        <AppShell.Main id="content">
          <Container size={1160} p="xl">
            <DialogHost>
              <Outlet key={pageKey} />
            </DialogHost>
          </Container>
        </AppShell.Main>
      </AppShell>
    </ViewerContext>
  );
}
