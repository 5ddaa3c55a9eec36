import { Button } from "@mantine/core";
import { PlusIcon } from "@primer/octicons-react";
import { graphql, type Schema, type VariablesOf } from "../../api/graphql";
import { request } from "../data/queries";
import { ALL } from "../pickers/sources";
import { useViewer } from "../shell/viewer";
import { useDialog } from "../ui/dialogs";
import { humanize } from "../ui/format";
import { Page } from "../ui/Page";
import { OPERATIONS, type Operations } from "./operations";
import { TreeEditor } from "./TreeEditor";
import { AddDialog } from "./treeDialogs";

const ItemList = graphql(`query ItemList($tree: ItemTree!, $parentId: ID, $search: String, $after: String) {
  treeEntries(tree: $tree, parentId: $parentId, search: $search, first: 100, after: $after) {
    nodes { id: itemId kind name path childCount editable: viewerCanMove }
    totalCount pageInfo { hasNextPage endCursor }
  }
}`);

async function load(variables: VariablesOf<typeof ItemList>) {
  const { treeEntries: items } = await request(ItemList, variables);
  return items && { ...items, nodes: items.nodes.map((item) => ({ ...item, detail: humanize(item.kind) })) };
}

export function CategoriesPage() {
  const canAdd = useViewer().hasPrivilege("TEMPLATE_CATEGORY_ADMINISTRATOR");
  return <ItemPage title="Template categories" tree="TEMPLATES" container={OPERATIONS.CATEGORY} canAdd={canAdd} />;
}

export function FoldersPage() {
  return <ItemPage title="Report folders" tree="REPORTS" container={OPERATIONS.FOLDER} canAdd />;
}

interface Props {
  title: string;
  tree: Schema<"ItemTree">;
  container: Operations;
  canAdd: boolean;
}

function ItemPage({ title, tree, container, canAdd }: Props) {
  const showDialog = useDialog();
  return (
    <Page
      title={title}
      description="What you move keeps its own checked rows, and otherwise inherits from its new place. You see the effect first."
      actions={
        canAdd && (
          <Button
            leftSection={<PlusIcon />}
            onClick={() => showDialog(<AddDialog node={ALL} operations={container} />)}
          >
            New {container.noun}
          </Button>
        )
      }
    >
      <TreeEditor
        label={title}
        detailTitle="Kind"
        // The API does not count the children of "All", so a count of 1 makes the row always expandable.
        root={{ ...ALL, kind: "ALL", path: ALL.name, childCount: 1, editable: canAdd }}
        container={container}
        loadChildren={(parentId, after) => load({ tree, parentId, after })}
        loadMatches={(search, after) => load({ tree, search, after })}
      />
    </Page>
  );
}
