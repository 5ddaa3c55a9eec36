import { Anchor, Box, Group, Paper, Stack, Text, Title } from "@mantine/core";
import { useDocumentTitle } from "@mantine/hooks";
import { ChevronLeftIcon } from "@primer/octicons-react";
import { Fragment, type ReactNode, useEffect, useRef } from "react";
import { Link, useLocation } from "react-router";

interface PageProps {
  title: string;
  description?: ReactNode;
  badge?: ReactNode;
  back?: { to: string; label: string };
  actions?: ReactNode;
  children?: ReactNode;
}

export function Page({ title, description, badge, back, actions, children }: PageProps) {
  useDocumentTitle(`${title} · Bailiwick`);
  const heading = useRef<HTMLHeadingElement>(null);
  const isClientNavigation = useRef(useLocation().key !== "default");
  // Client-side navigation loads no page, so moving the focus is what tells a screen reader that the page changed.
  useEffect(() => {
    if (isClientNavigation.current) heading.current?.focus({ preventScroll: true });
  }, []);

  return (
    <Stack gap="lg">
      <div>
        {back && (
          <Anchor component={Link} to={back.to} display="inline-block" mb={4}>
            <ChevronLeftIcon /> {back.label}
          </Anchor>
        )}
        <Group justify="space-between" align={description ? "flex-start" : "center"}>
          <Box flex={description ? "1 1 20rem" : "auto"}>
            <Group gap="sm">
              <Title ref={heading} tabIndex={-1}>
                {title}
              </Title>
              {badge}
            </Group>
            {description && (
              <Text c="dimmed" mt={4} maw="46rem">
                {description}
              </Text>
            )}
          </Box>
          {actions && <Group gap="xs">{actions}</Group>}
        </Group>
      </div>
      {children}
    </Stack>
  );
}

type SectionProps = Pick<PageProps, "title" | "description" | "actions" | "children">;

export function Section({ title, description, actions, children }: SectionProps) {
  return (
    <Stack component="section" gap="sm" aria-label={title}>
      <Group justify="space-between" align="flex-end">
        <Box flex="1 1 14rem">
          <Title order={2}>{title}</Title>
          {description && (
            <Text c="dimmed" maw="46rem">
              {description}
            </Text>
          )}
        </Box>
        {actions && <Group gap="sm">{actions}</Group>}
      </Group>
      {children}
    </Stack>
  );
}

export function Panel({ children }: { children: ReactNode }) {
  return (
    <Paper p={{ base: "md", sm: "lg" }}>
      <Stack>{children}</Stack>
    </Paper>
  );
}

/** Lists values with their labels, and omits the empty values. */
export function DescriptionList({ items }: { items: Record<string, ReactNode> }) {
  return (
    <dl className="facts">
      {Object.entries(items)
        .filter(([, value]) => value || value === 0)
        .map(([label, value]) => (
          <Fragment key={label}>
            <dt>{label}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

export function TextLink({ to, children }: { to: string; children: ReactNode }) {
  return (
    <Anchor component={Link} to={to} fw={500}>
      {children}
    </Anchor>
  );
}
