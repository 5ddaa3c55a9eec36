import { type Connection, usePageLoader } from "../data/queries";
import { SearchBox, useSearch } from "./SearchBox";
import { TreeBranch, type TreeNode, TreeRow, type TreeSource, TreeStatusRow } from "./Tree";
import { type Heading, TableFrame } from "./tables";

type NodeWithPath = TreeNode & { path: string };

interface Props<Node> {
  label: string;
  className?: string;
  headings: Heading[];
  root: Node;
  source: TreeSource<Node>;
  loadMatches(search: string, after: string | null): Promise<Connection<Node> | null | undefined>;
}

/** Shows a search box above a tree. During a search, the matches and their paths take the tree's place. */
export function SearchableTree<Node extends NodeWithPath>(props: Props<Node>) {
  const { label, className = "", headings, root, source } = props;
  const search = useSearch();
  return (
    <>
      <SearchBox label={`Search ${label.toLowerCase()}`} />
      <TableFrame label={label} className={`tree ${className}`} headings={headings}>
        {search ? <Matches {...props} search={search} /> : <TreeBranch source={source} node={root} depth={0} />}
      </TableFrame>
    </>
  );
}

function Matches<Node extends NodeWithPath>({ source, search, loadMatches }: Props<Node> & { search: string }) {
  const pages = usePageLoader([...source.key, "matches", search], (after) => loadMatches(search, after));
  return (
    <>
      {pages.nodes.map((node) => (
        <TreeRow key={node.id} source={source} node={node} depth={0} note={node.path} />
      ))}
      <TreeStatusRow pages={pages} empty="Nothing matches." />
    </>
  );
}
