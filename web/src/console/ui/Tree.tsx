import { ActionIcon, Badge, Box, Group, Loader, Table, Text, VisuallyHidden } from "@mantine/core";
import {
  ChevronDownIcon,
  ChevronRightIcon,
  FileDirectoryFillIcon,
  FileIcon,
  GraphIcon,
  OrganizationIcon,
  StackIcon,
} from "@primer/octicons-react";
import { type ReactNode, useState } from "react";
import type { Schema } from "../../api/graphql";
import { type Connection, type Pages, usePageLoader } from "../data/queries";
import { ErrorAlert } from "./states";
import { ShowMore } from "./tables";

export type NodeKind = Schema<"ItemKind"> | "UNIT" | "RESOURCE";

export interface TreeNode {
  id: string;
  name: string;
  kind: NodeKind;
  childCount: number;
}

/** Loads a tree's rows, and renders the cells that follow each row's name. */
export interface TreeSource<Node> {
  /** `key` and `revision` must include everything that `children` depends on. They are passed to `usePageLoader`. */
  key: unknown[];
  revision?: string;
  children(parentId: string, after: string | null): Promise<Connection<Node> | null | undefined>;
  /** Calling `open` expands the row to show its children. */
  cells(node: Node, open?: () => void): ReactNode;
  isChanged?(node: Node): boolean;
  /** Says what a closed row hides. */
  closedNote?(node: Node): string | undefined;
}

interface RowProps<Node> {
  source: TreeSource<Node>;
  node: Node;
  depth: number;
}

/** No tree has more columns than a name, 32 actions and a button. */
const ALL_COLUMNS = 34;

const ICONS = {
  ALL: StackIcon,
  CATEGORY: FileDirectoryFillIcon,
  FOLDER: FileDirectoryFillIcon,
  TEMPLATE: FileIcon,
  REPORT: GraphIcon,
  UNIT: OrganizationIcon,
  RESOURCE: FileIcon,
};

/** Any resource can hold others, and one that does looks like a folder. Its `id` is its key. */
export function resourceKind({ id, childCount }: Pick<TreeNode, "id" | "childCount">): NodeKind {
  if (id === "ALL") return "ALL";
  return childCount > 0 ? "FOLDER" : "RESOURCE";
}

/** Renders a node's row and the rows of its children, which are fetched only once the node is expanded. */
export function TreeBranch<Node extends TreeNode>({ source, node, depth }: RowProps<Node>) {
  const [open, setOpen] = useState(depth === 0);
  const toggle = node.childCount > 0 && (
    <ActionIcon
      variant="subtle"
      color="gray"
      size="var(--toggle-size)"
      aria-label={`Contents of ${node.name}`}
      aria-expanded={open}
      onClick={() => setOpen(!open)}
    >
      {open ? <ChevronDownIcon /> : <ChevronRightIcon />}
    </ActionIcon>
  );
  return (
    <>
      <TreeRow
        source={source}
        node={node}
        depth={depth}
        toggle={toggle}
        badge={open ? undefined : source.closedNote?.(node)}
        open={() => setOpen(true)}
      />
      {open && node.childCount > 0 && <Children source={source} node={node} depth={depth + 1} />}
    </>
  );
}

function Children<Node extends TreeNode>({ source, node, depth }: RowProps<Node>) {
  const pages = usePageLoader([...source.key, node.id], (after) => source.children(node.id, after), {
    revision: source.revision,
  });
  return (
    <>
      {pages.nodes.map((child) => (
        <TreeBranch key={child.id} source={source} node={child} depth={depth} />
      ))}
      <TreeStatusRow pages={pages} depth={depth} empty="Nothing here yet." />
    </>
  );
}

interface TreeRowProps<Node> extends RowProps<Node> {
  toggle?: ReactNode;
  /** This text is shown beside the name. */
  badge?: string;
  open?(): void;
  /** This text is shown below the name. */
  note?: string;
}

export function TreeRow<Node extends TreeNode>({ source, node, depth, toggle, badge, open, note }: TreeRowProps<Node>) {
  const Icon = ICONS[node.kind];
  return (
    <Table.Tr data-changed={source.isChanged?.(node) || undefined} style={{ "--depth": depth }}>
      <Table.Th scope="row">
        <Group gap={6} wrap="nowrap" className="indented">
          <Box w="var(--toggle-size)" h="var(--toggle-size)" flex="none">
            {toggle}
          </Box>
          <Box c={Icon === FileDirectoryFillIcon ? "harbor.4" : "dimmed"} display="flex">
            <Icon />
          </Box>
          <div>
            <Group gap="2px 8px">
              <Text fw={depth === 0 && !note ? 600 : undefined}>{node.name}</Text>
              {badge && <Badge>{badge}</Badge>}
            </Group>
            {note ? (
              <Text size="xs" c="dimmed">
                {note}
              </Text>
            ) : (
              <VisuallyHidden>level {depth + 1}</VisuallyHidden>
            )}
          </div>
        </Group>
      </Table.Th>
      {source.cells(node, open)}
    </Table.Tr>
  );
}

/** Renders a last row for a list that is loading, has failed, has more pages or is empty. */
export function TreeStatusRow<Node>({
  pages,
  depth = 0,
  empty,
}: {
  pages: Pages<Node>;
  depth?: number;
  empty?: string;
}) {
  const { isPending, error, hasNextPage, refetch } = pages.query;
  const isEmpty = !isPending && !error && pages.nodes.length === 0 && empty;
  if (!isPending && !error && !hasNextPage && !isEmpty) return null;
  return (
    <Table.Tr aria-busy={isPending} style={{ "--depth": depth }}>
      <Table.Td colSpan={ALL_COLUMNS}>
        <Box ml="calc(var(--toggle-size) + 6px)" className="indented">
          {isPending && <Loader size="xs" display="block" role="status" aria-label="Loading" />}
          {isEmpty && (
            <Text c="dimmed" role="status">
              {empty}
            </Text>
          )}
          <ErrorAlert error={error} retry={refetch} />
          <ShowMore pages={pages} />
        </Box>
      </Table.Td>
    </Table.Tr>
  );
}
