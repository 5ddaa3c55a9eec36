import { Badge, Box, NavLink, Text } from "@mantine/core";
import { LinkExternalIcon, QuestionIcon } from "@primer/octicons-react";
import { Outlet, NavLink as RouterLink } from "react-router";
import { Page } from "../ui/Page";
import { EmptyState } from "../ui/states";
import { NAVIGATION_SECTIONS, type ViewerPredicate } from "./navigationItems";
import { useViewer } from "./viewer";

export function Navigation({ onNavigate }: { onNavigate(): void }) {
  const viewer = useViewer();
  const unreadBadge = viewer.unreadCount > 0 && (
    <Badge variant="filled" size="sm" radius="xl">
      {viewer.unreadCount}
    </Badge>
  );
  return (
    <>
      {NAVIGATION_SECTIONS.map(({ title, items }) => {
        const visibleItems = items.filter((item) => item.isAllowed(viewer));
        if (visibleItems.length === 0) return null;
        return (
          <Box key={title} mb={10}>
            {title && (
              <Text size="xs" fw={600} c="dimmed" px={10} mb={2}>
                {title}
              </Text>
            )}
            <div className="navigation-links">
              {visibleItems.map(({ to, label, icon: Icon }) => (
                <NavLink
                  key={to}
                  component={RouterLink}
                  to={to}
                  label={label}
                  leftSection={<Icon />}
                  rightSection={to === "/alerts" && unreadBadge}
                  onClick={onNavigate}
                />
              ))}
            </div>
          </Box>
        );
      })}
      <div className="navigation-footer">
        {" "}
        <NavLink component={RouterLink} to="/help" label="Help" leftSection={<QuestionIcon />} onClick={onNavigate} />
        <NavLink href="/graphiql" target="_blank" label="GraphiQL" leftSection={<LinkExternalIcon />} />
      </div>
    </>
  );
}

/**
 * Renders the child route if the viewer is allowed to use it. Anyone else who types or bookmarks its URL sees one clear
 * message instead of a page of failed requests.
 */
export function RequireAccess({
  isAllowed,
  requiredPermission,
}: {
  isAllowed: ViewerPredicate;
  requiredPermission: string;
}) {
  if (isAllowed(useViewer())) return <Outlet />;
  return (
    <Page title="No access">
      <EmptyState>
        This page needs the {requiredPermission} permission. An administrator can add you to a group that holds it.
      </EmptyState>
    </Page>
  );
}
