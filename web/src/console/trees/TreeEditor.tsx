import { Table, Text } from "@mantine/core";
import type { Connection } from "../data/queries";
import { ActionMenu } from "../ui/ActionMenu";
import { useDialog } from "../ui/dialogs";
import { SearchableTree } from "../ui/SearchableTree";
import type { TreeNode, TreeSource } from "../ui/Tree";
import { type EditableKind, OPERATIONS, type Operations } from "./operations";
import { AddDialog, DeleteDialog, ExternalIdDialog, MoveDialog, RenameDialog } from "./treeDialogs";

export interface EditableNode extends TreeNode {
  kind: EditableKind | "ALL";
  path: string;
  /** This text is shown in the second column. */
  detail?: string | null;
  /** Only a business unit has one. */
  externalId?: string | null;
  editable: boolean;
}

type Load = (key: string, after: string | null) => Promise<Connection<EditableNode> | null | undefined>;

interface Props {
  label: string;
  detailTitle: string;
  root: EditableNode;
  /** These are the operations for the kind of node that can have children in this tree. */
  container: Operations;
  loadChildren: Load;
  loadMatches: Load;
}

/** Lets the user browse, search and rearrange a tree. */
export function TreeEditor({ label, detailTitle, root, container, loadChildren, loadMatches }: Props) {
  const source: TreeSource<EditableNode> = {
    key: [label],
    children: loadChildren,
    cells: (node, open) => (
      <>
        <Table.Td c="dimmed">
          {node.detail}
          {node.externalId && (
            <Text size="xs" style={{ overflowWrap: "anywhere" }}>
              ID {node.externalId}
            </Text>
          )}
        </Table.Td>
        <Table.Td>
          {node.editable && <Actions node={node} isRoot={node.id === root.id} container={container} onAdded={open} />}
        </Table.Td>
      </>
    ),
  };
  const headings = [
    { title: "Name" },
    { title: detailTitle, width: 160 },
    { title: "Actions", hideTitle: true, width: 60 },
  ];
  return <SearchableTree label={label} headings={headings} root={root} source={source} loadMatches={loadMatches} />;
}

function Actions({
  node,
  isRoot,
  container,
  onAdded,
}: {
  node: EditableNode;
  isRoot: boolean;
  container: Operations;
  onAdded?(): void;
}) {
  const showDialog = useDialog();
  const props = { node, operations: node.kind === "ALL" ? container : OPERATIONS[node.kind] };
  return (
    <ActionMenu
      inRow
      targetName={node.name}
      actions={[
        props.operations === container && {
          label: `Add a ${container.noun}`,
          run: () => showDialog(<AddDialog {...props} onSuccess={onAdded} />),
        },
        node.kind !== "ALL" && { label: "Rename", run: () => showDialog(<RenameDialog {...props} />) },
        node.kind === "UNIT" && { label: "Set external ID", run: () => showDialog(<ExternalIdDialog unit={node} />) },
        !isRoot && { label: "Move", run: () => showDialog(<MoveDialog {...props} />) },
        !isRoot && { label: "Delete", destructive: true, run: () => showDialog(<DeleteDialog {...props} />) },
      ]}
    />
  );
}
