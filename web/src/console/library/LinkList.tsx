import { Box, Paper, Text } from "@mantine/core";
import { ChevronRightIcon } from "@primer/octicons-react";
import { type ReactNode, useId } from "react";
import { Link } from "react-router";

export function LinkList({ children }: { children: ReactNode }) {
  return (
    <Paper component="ul" className="plain-list divided link-list">
      {children}
    </Paper>
  );
}

interface RowProps {
  to: string;
  name: string;
  detail?: ReactNode;
  badge?: ReactNode;
}

/** The whole row can be tapped, but only the name is the link's text. */
export function LinkRow({ to, name, detail, badge }: RowProps) {
  const detailId = useId();
  return (
    <li>
      <Box flex={1} miw={0}>
        <Link to={to} aria-describedby={detailId}>
          {name}
        </Link>
        <Text id={detailId} c="dimmed" lineClamp={3}>
          {detail}
        </Text>
      </Box>
      {badge}
      <ChevronRightIcon />
    </li>
  );
}
