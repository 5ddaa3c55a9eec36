import { NativeSelect } from "@mantine/core";
import { useMediaQuery } from "@mantine/hooks";
import { useUrlParams } from "../data/useUrlParams";
import { actionOptions, type ResourceType } from "../resources/resourceType";
import { type Draft, isChanged } from "./draft";
import { PermissionTree } from "./PermissionTree";
import { EditableCell } from "./ResourceCell";
import { ReadOnlyCell, WHY_HEADING, WhyCell } from "./RowCells";
import { type ResourceRow, resourceRows } from "./resourceRows";
import type { Principal } from "./rows";
import { ResourceWhyDialog } from "./WhyDialog";

interface Props {
  principal: Principal;
  type: ResourceType;
  /** The table is read-only if there is no draft. */
  draft?: Draft;
}

/** Shows a resource type's permission table, which has a column for each action. */
export function ResourceTable({ principal, type, draft }: Props) {
  const urlParams = useUrlParams();
  // A phone has room for one column.
  const isPhone = useMediaQuery("(width < 48em)", false, { getInitialValueInEffect: false });
  const chosen = type.actions.find(({ key }) => key === urlParams.get("action")) ?? (isPhone ? type.actions[0] : null);
  const actions = chosen ? [chosen] : type.actions;
  const width = actions.length === 1 ? "45%" : undefined;
  const headings = [{ title: "Resource" }, ...actions.map(({ label }) => ({ title: label, width }))];

  function cells(row: ResourceRow) {
    if (draft) return actions.map((action) => <EditableCell key={action.key} {...{ type, action, row, draft }} />);
    return (
      <>
        {actions.map(({ key, label }) => (
          <ReadOnlyCell key={key} name={`${label}: ${row.name}`} cell={row.cells.get(key)} />
        ))}
        <WhyCell
          rowName={row.name}
          dialog={<ResourceWhyDialog userId={principal.id} type={type} actions={actions} row={row} />}
        />
      </>
    );
  }
  return (
    <PermissionTree<ResourceRow>
      title={type.name}
      description="In each column the nearest checked row decides. A scope reaches the records of business units, and Own reaches a person’s own records in every unit."
      className="matrix"
      headings={draft ? headings : [...headings, WHY_HEADING]}
      rows={{
        ...resourceRows(principal, type, draft),
        isChanged: (row) => type.actions.some((action) => isChanged(draft?.find({ type, action, key: row.id }))),
        cells,
      }}
      filters={
        type.actions.length > 1 && (
          <NativeSelect
            label={isPhone && "Action"}
            aria-label="Action"
            className="action-filter"
            data={
              isPhone
                ? actionOptions(type)
                : [{ value: "", label: `All ${type.actions.length} actions` }, ...actionOptions(type)]
            }
            value={chosen?.key ?? ""}
            onChange={({ target }) => urlParams.set({ action: target.value })}
          />
        )
      }
    />
  );
}
