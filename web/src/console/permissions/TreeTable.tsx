import { Group, Switch } from "@mantine/core";
import { keepPreviousData, useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { usePageLoader } from "../data/queries";
import { useAddress } from "../data/useAddress";
import { Section } from "../ui/Page";
import { SearchBox, useSearch } from "../ui/SearchBox";
import { Loaded } from "../ui/states";
import { Branch, LastRow, TreeRow, type TreeSource } from "../ui/Tree";
import { Sheet } from "../ui/tables";
import { type Draft, differs } from "./draft";
import { EditableCells, ReadOnlyCells } from "./RowCells";
import { childRows, foundRows, type Holder, type Row, type TableView, topRow } from "./rows";
import { TABLES, type TableName } from "./words";

interface Props {
  holder: Holder;
  table: TableName;
  /** Without one, the table is read-only. */
  draft?: Draft;
  /** Shown above the tree. */
  children?: ReactNode;
}

/** One of the three tree tables: Form View, Report View or Alert Create. */
export function TreeTable({ holder, table, draft, children }: Props) {
  const address = useAddress();
  const filter = { search: useSearch(), explicitOnly: address.get("checked") !== "" };
  const filtering = filter.search !== null || filter.explicitOnly;
  const view: TableView = { ...holder, table, draft };
  const key = [holder.id, table];
  const revision = JSON.stringify(draft?.rowChanges ?? null);
  const top = useQuery({
    queryKey: [...key, revision],
    queryFn: () => topRow(view),
    placeholderData: keepPreviousData,
  });

  const source: TreeSource<Row> = {
    key,
    revision,
    children: (itemId, after) => childRows(view, itemId, after),
    isChanged: (row) => differs(draft?.find({ table, itemId: row.id })),
    cells: (row) =>
      draft ? (
        <EditableCells row={row} table={table} draft={draft} />
      ) : (
        <ReadOnlyCells row={row} table={table} userId={holder.id} />
      ),
  };
  const { title, about, rows, column } = TABLES[table];
  const headings = [{ title: rows }, { title: column, width: draft ? "56%" : "42%" }];

  return (
    <Section title={title} about={about}>
      {children}
      <Group mt={children ? "sm" : 4}>
        <SearchBox label="Search this table" />
        <Switch
          label="Checked rows only"
          checked={filter.explicitOnly}
          onChange={({ target }) => address.set({ checked: target.checked ? "1" : null })}
        />
      </Group>
      <Loaded query={top}>
        {(all) => (
          <Sheet
            label={title}
            className="tree"
            headings={draft ? headings : [...headings, { title: "Why", unlabelled: true, width: 90 }]}
          >
            {filtering ? (
              <Found view={view} filter={filter} source={source} />
            ) : (
              all && <Branch source={source} node={all} depth={0} />
            )}
          </Sheet>
        )}
      </Loaded>
    </Section>
  );
}

interface FoundProps {
  view: TableView;
  filter: Parameters<typeof foundRows>[1];
  source: TreeSource<Row>;
}

function Found({ view, filter, source }: FoundProps) {
  const pages = usePageLoader([...source.key, filter], (after) => foundRows(view, filter, after), {
    revision: source.revision,
  });
  return (
    <>
      {pages.nodes.map((row) => (
        <TreeRow key={row.id} source={source} node={row} depth={row.depth} />
      ))}
      <LastRow pages={pages} empty="No row matches." />
    </>
  );
}
