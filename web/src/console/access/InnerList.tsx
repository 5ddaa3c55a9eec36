import { Anchor, Text } from "@mantine/core";
import { useState } from "react";
import { type Connection, usePageLoader } from "../data/queries";
import { ErrorAlert } from "../ui/states";

interface Props<Node> {
  /** This must include everything that `load` depends on. */
  queryKey: unknown[];
  preview: { nodes: Node[]; totalCount: number };
  load(after: string | null): Promise<Connection<Node> | undefined>;
  describe(node: Node): string;
}

/** Lists the first few lines that came with an entry of an outer list, and loads the rest on request. */
export function InnerList<Node>({ queryKey, preview, load, describe }: Props<Node>) {
  const [isOpen, setIsOpen] = useState(false);
  const { query, ...loaded } = usePageLoader(queryKey, load, { enabled: isOpen, isPreview: true, keepPrevious: false });
  const { nodes, totalCount } = query.data ? loaded : preview;
  return (
    <div aria-busy={query.isFetching}>
      <Text style={{ whiteSpace: "pre-line" }}>{nodes.map(describe).join("\n")}</Text>
      {totalCount > nodes.length && (
        <Anchor
          component="button"
          type="button"
          underline="always"
          py={4}
          onClick={() => (isOpen ? query.fetchNextPage() : setIsOpen(true))}
        >
          And {(totalCount - nodes.length).toLocaleString()} more
        </Anchor>
      )}
      <ErrorAlert error={query.error} />
    </div>
  );
}

/**
 * Gives each entry of a page the cursor that leads to it. The API has no field for one entry, so asking for the first
 * entry after that cursor is how to read more of its inner list.
 */
export function withCursorsBefore<Node>(
  page: (Omit<Connection<Node>, "nodes"> & { edges: { cursor: string; node: Node }[] }) | undefined,
  after: string | null,
) {
  const nodes = page?.edges.map(({ node }, index) => ({ ...node, at: page.edges[index - 1]?.cursor ?? after })) ?? [];
  return page && { ...page, nodes };
}
