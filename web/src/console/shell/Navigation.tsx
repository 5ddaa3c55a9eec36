import { Badge, Box, NavLink, Text } from "@mantine/core";
import { CodeIcon, LinkExternalIcon } from "@primer/octicons-react";
import { Outlet, NavLink as RouterLink } from "react-router";
import { Page } from "../ui/Page";
import { Empty } from "../ui/states";
import { type Audience, SECTIONS } from "./places";
import { useViewer } from "./viewer";

export function Navigation({ onNavigate }: { onNavigate(): void }) {
  const viewer = useViewer();
  const unread = viewer.unread > 0 && (
    <Badge variant="filled" size="sm" radius="xl">
      {viewer.unread}
    </Badge>
  );
  return (
    <>
      {SECTIONS.map(({ title, places }) => {
        const offered = places.filter((place) => place.audience(viewer));
        if (offered.length === 0) return null;
        return (
          <Box key={title} mb="md">
            {title && (
              <Text size="xs" fw={600} c="dimmed" px="sm" mb={4}>
                {title}
              </Text>
            )}
            {offered.map(({ to, label, icon: Icon }) => (
              <NavLink
                key={to}
                component={RouterLink}
                to={to}
                label={label}
                leftSection={<Icon />}
                rightSection={to === "/notifications" && unread}
                onClick={onNavigate}
              />
            ))}
          </Box>
        );
      })}
      <NavLink
        mt="auto"
        href="/graphiql"
        target="_blank"
        label="GraphiQL"
        leftSection={<CodeIcon />}
        rightSection={<LinkExternalIcon size={14} />}
      />
    </>
  );
}

/** For an address that was typed or bookmarked: one plain message, in place of a page of refused requests. */
export function Only({ audience, needs }: { audience: Audience; needs: string }) {
  if (audience(useViewer())) return <Outlet />;
  return (
    <Page title="No access">
      <Empty>This page needs the {needs} permission. An administrator can add you to a group that holds it.</Empty>
    </Page>
  );
}
