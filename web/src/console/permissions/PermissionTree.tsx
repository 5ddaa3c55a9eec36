import { Group, Switch } from "@mantine/core";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { type Connection, usePageLoader } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { Section } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { ErrorAlert, QueryResult } from "../ui/states";
import { TreeBranch, type TreeNode, TreeRow, type TreeSource, TreeStatusRow } from "../ui/Tree";
import { type Heading, TableFrame } from "../ui/tables";
import type { RowFilter } from "./rows";

type NodeWithDepth = TreeNode & { depth: number };

interface RowSource<Row> extends TreeSource<Row> {
  root(): Promise<Row | null>;
  matching(filter: RowFilter, after: string | null): Promise<Connection<Row> | undefined>;
  checkedCounts(): Promise<Map<string, number>>;
}

interface Props<Row> {
  title: string;
  description: string;
  className?: string;
  headings: Heading[];
  rows: RowSource<Row>;
  /** These are rendered beside the search box. */
  filters?: ReactNode;
  /** The children are rendered above the tree. */
  children?: ReactNode;
}

/** Shows a permission table that is a tree, with its search box and its filter for checked rows. */
export function PermissionTree<Row extends NodeWithDepth>(props: Props<Row>) {
  const { title, description, className = "", headings, rows, filters, children } = props;
  const urlParams = useUrlParams();
  const filter = { search: useSearch(), explicitOnly: urlParams.get("checked") !== "" };
  const isFiltering = filter.search !== null || filter.explicitOnly;
  const rootQuery = useQuery({
    queryKey: [...rows.key, rows.revision],
    queryFn: rows.root,
    placeholderData: keepPreviousData,
  });
  const checkedCounts = useQuery({
    queryKey: [...rows.key, "checked counts", rows.revision],
    queryFn: rows.checkedCounts,
    placeholderData: keepPreviousData,
  });
  function closedNote(row: Row) {
    const count = checkedCounts.data?.get(row.id);
    return count ? `${count.toLocaleString()} checked inside` : undefined;
  }

  return (
    <Section title={title} description={description}>
      {children}
      <Group mt={children ? "sm" : 4}>
        <SearchBox label="Search this table" />
        {filters}
        <Switch
          label="Checked rows only"
          checked={filter.explicitOnly}
          onChange={({ target }) => urlParams.set({ checked: target.checked ? "1" : null })}
        />
      </Group>
      {!rootQuery.error && <ErrorAlert error={checkedCounts.error} retry={checkedCounts.refetch} />}
      <QueryResult query={rootQuery}>
        {(rootRow) => (
          <TableFrame
            label={title}
            className={`tree grants ${className}`}
            busy={checkedCounts.isPending}
            headings={headings}
          >
            {isFiltering ? (
              <MatchingRows rows={rows} filter={filter} />
            ) : (
              rootRow && <TreeBranch source={{ ...rows, closedNote }} node={rootRow} depth={0} />
            )}
          </TableFrame>
        )}
      </QueryResult>
    </Section>
  );
}

function MatchingRows<Row extends NodeWithDepth>({ rows, filter }: { rows: RowSource<Row>; filter: RowFilter }) {
  const pages = usePageLoader([...rows.key, filter], (after) => rows.matching(filter, after), {
    revision: rows.revision,
  });
  return (
    <>
      {pages.nodes.map((row) => (
        <TreeRow key={row.id} source={rows} node={row} depth={row.depth} />
      ))}
      <TreeStatusRow pages={pages} empty="No row matches." />
    </>
  );
}
