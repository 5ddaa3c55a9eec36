import { Button } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { graphql, type ResultOf } from "../../api/graphql";
import { request, useData } from "../data/queries";
import { useDialog } from "../ui/dialogs";
import { Page } from "../ui/Page";
import { Loaded } from "../ui/states";
import { OPERATIONS } from "./operations";
import { type EditableNode, TreeEditor } from "./TreeEditor";
import { AddDialog } from "./treeDialogs";

const UnitRow = graphql(`fragment UnitRow on BusinessUnit { id name path childCount users(first: 1) { totalCount } }`);
const UnitPage = graphql(
  `fragment UnitPage on BusinessUnitConnection { nodes { ...UnitRow } totalCount pageInfo { hasNextPage endCursor } }`,
  [UnitRow],
);
const RootUnit = graphql(`query RootUnit { businessUnit { ...UnitRow } }`, [UnitRow]);
const ChildUnits = graphql(
  `query ChildUnits($id: ID!, $after: String) { businessUnit(id: $id) { children(after: $after) { ...UnitPage } } }`,
  [UnitPage],
);
const FoundUnits = graphql(
  `query FoundUnits($search: String!, $after: String) { businessUnits(search: $search, after: $after) { ...UnitPage } }`,
  [UnitPage],
);

function node({ users, ...unit }: ResultOf<typeof UnitRow>): EditableNode {
  return { ...unit, kind: "UNIT", detail: users?.totalCount.toLocaleString(), editable: true };
}

function nodes(page: ResultOf<typeof UnitPage> | null | undefined) {
  return page && { ...page, nodes: page.nodes.map(node) };
}

export function UnitsPage() {
  const show = useDialog();
  const query = useData(RootUnit, {});
  const root = query.data?.businessUnit;
  return (
    <Page
      title="Business units"
      about="A form belongs to the unit that its author was in. Form Permissions reach a viewer’s own unit, the units below it too, or all."
      actions={
        root && (
          <Button leftSection={<PlusIcon />} onClick={() => show(<AddDialog node={root} can={OPERATIONS.UNIT} />)}>
            New business unit
          </Button>
        )
      }
    >
      <Loaded query={query}>
        {() =>
          root && (
            <TreeEditor
              label="Business units"
              detailTitle="Users"
              root={node(root)}
              container={OPERATIONS.UNIT}
              loadChildren={async (id, after) =>
                nodes((await request(ChildUnits, { id, after })).businessUnit?.children)
              }
              loadMatches={async (search, after) => nodes((await request(FoundUnits, { search, after })).businessUnits)}
            />
          )
        }
      </Loaded>
    </Page>
  );
}
