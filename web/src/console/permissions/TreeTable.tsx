import { Group, Switch } from "@mantine/core";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { usePageLoader } from "../data/queries";
import { useUrlParams } from "../data/useUrlParams";
import { Section } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { ErrorAlert, QueryResult } from "../ui/states";
import { TreeBranch, TreeRow, type TreeSource, TreeStatusRow } from "../ui/Tree";
import { TableFrame } from "../ui/tables";
import { loadCheckedCounts } from "./checkedCounts";
import { type Draft, isChanged } from "./draft";
import { TABLES, type TableName } from "./labels";
import { EditableCells, ReadOnlyCells } from "./RowCells";
import { loadChildRows, loadMatchingRows, loadRootRow, type Principal, type Row, type TableView } from "./rows";

interface Props {
  principal: Principal;
  table: TableName;
  /** The table is read-only if there is no draft. */
  draft?: Draft;
  /** The children are rendered above the tree. */
  children?: ReactNode;
}

/** Shows one of the three permission tables that are trees: Form View, Report View or Alert Create. */
export function TreeTable({ principal, table, draft, children }: Props) {
  const urlParams = useUrlParams();
  const filter = { search: useSearch(), explicitOnly: urlParams.get("checked") !== "" };
  const isFiltering = filter.search !== null || filter.explicitOnly;
  const view: TableView = { ...principal, table, draft };
  const key = [principal.id, table];
  const revision = JSON.stringify(draft?.rowChanges ?? null);
  const rootQuery = useQuery({
    queryKey: [...key, revision],
    queryFn: () => loadRootRow(view),
    placeholderData: keepPreviousData,
  });
  const checkedCounts = useQuery({
    queryKey: [...key, "checked counts", revision],
    queryFn: () => loadCheckedCounts(view),
    placeholderData: keepPreviousData,
  });

  const source: TreeSource<Row> = {
    key,
    revision,
    children: (itemId, after) => loadChildRows(view, itemId, after),
    isChanged: (row) => isChanged(draft?.find({ table, itemId: row.id })),
    closedNote(row) {
      const count = checkedCounts.data?.get(row.id);
      return count ? `${count.toLocaleString()} checked inside` : undefined;
    },
    cells: (row) =>
      draft ? (
        <EditableCells row={row} table={table} draft={draft} />
      ) : (
        <ReadOnlyCells row={row} table={table} userId={principal.id} />
      ),
  };
  const { title, description, rowHeading, valueHeading } = TABLES[table];
  const headings = [{ title: rowHeading }, { title: valueHeading, width: draft ? "56%" : "42%" }];

  return (
    <Section title={title} description={description}>
      {children}
      <Group mt={children ? "sm" : 4}>
        <SearchBox label="Search this table" />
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
            className="tree grants"
            busy={checkedCounts.isPending}
            headings={draft ? headings : [...headings, { title: "Why", hideTitle: true, width: 90 }]}
          >
            {isFiltering ? (
              <MatchingRows view={view} filter={filter} source={source} />
            ) : (
              rootRow && <TreeBranch source={source} node={rootRow} depth={0} />
            )}
          </TableFrame>
        )}
      </QueryResult>
    </Section>
  );
}

interface MatchingRowsProps {
  view: TableView;
  filter: Parameters<typeof loadMatchingRows>[1];
  source: TreeSource<Row>;
}

function MatchingRows({ view, filter, source }: MatchingRowsProps) {
  const pages = usePageLoader([...source.key, filter], (after) => loadMatchingRows(view, filter, after), {
    revision: source.revision,
  });
  return (
    <>
      {pages.nodes.map((row) => (
        <TreeRow key={row.id} source={source} node={row} depth={row.depth} />
      ))}
      <TreeStatusRow pages={pages} empty="No row matches." />
    </>
  );
}
