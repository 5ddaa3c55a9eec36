import type { ReactNode } from "react";
import { loadCheckedCounts } from "./checkedCounts";
import { type Draft, isChanged } from "./draft";
import { TABLES, type TableName } from "./labels";
import { PermissionTree } from "./PermissionTree";
import { EditableCells, ReadOnlyCells, WHY_HEADING } from "./RowCells";
import { loadChildRows, loadMatchingRows, loadRootRow, type Principal, type Row, type TableView } from "./rows";

interface Props {
  principal: Principal;
  table: TableName;
  /** The table is read-only if there is no draft. */
  draft?: Draft;
  /** The children are rendered above the tree. */
  children?: ReactNode;
}

/** Shows one of the three built-in permission tables that are trees: Form View, Report View or Alert Create. */
export function TreeTable({ principal, table, draft, children }: Props) {
  const view: TableView = { ...principal, table, draft };
  const { title, description, rowHeading, valueHeading } = TABLES[table];
  const headings = [{ title: rowHeading }, { title: valueHeading, width: draft ? "56%" : "42%" }];
  return (
    <PermissionTree<Row>
      title={title}
      description={description}
      headings={draft ? headings : [...headings, WHY_HEADING]}
      rows={{
        key: [principal.id, table],
        revision: JSON.stringify(draft?.rowChanges ?? null),
        root: () => loadRootRow(view),
        children: (itemId, after) => loadChildRows(view, itemId, after),
        matching: (filter, after) => loadMatchingRows(view, filter, after),
        checkedCounts: () => loadCheckedCounts(view),
        isChanged: (row) => isChanged(draft?.find({ table, itemId: row.id })),
        cells: (row) =>
          draft ? (
            <EditableCells row={row} table={table} draft={draft} />
          ) : (
            <ReadOnlyCells row={row} table={table} userId={principal.id} />
          ),
      }}
    >
      {children}
    </PermissionTree>
  );
}
