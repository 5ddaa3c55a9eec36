//! The rules that the unit tree and both item trees share.

use foldhash::HashSet;

use crate::access::{MAX_DEPTH, Node, Position, Tree};
use crate::support::error::{Error, Result};

pub struct TreeRules<'a, N: Node> {
    pub tree: &'a Tree<N>,
    /// The root unit counts towards the depth limit, and All does not.
    pub root_is_a_level: bool,
    pub max_nodes: usize,
}

impl<N: Node> TreeRules<'_, N> {
    /// Checks that a node can be added. `order` is whether it is a leaf, and its folded name.
    pub fn check_new(&self, parent: Position, order: (bool, &str)) -> Result<()> {
        if self.tree.nodes().len() > self.max_nodes {
            return Err(Error::limit(format!(
                "This tree is full: it holds at most {} entries.",
                self.max_nodes
            )));
        }
        self.check_depth(parent, usize::from(!order.0))?;
        self.check_name(parent, order, None)
    }

    pub fn check_rename(&self, node: Position, key: &str) -> Result<()> {
        let order = (self.tree.at(node).order().0, key);
        self.tree.parent(node).map_or(Ok(()), |parent| self.check_name(parent, order, Some(node)))
    }

    pub fn check_move(&self, node: Position, parent: Position) -> Result<()> {
        self.check_outside(node, parent)?;
        self.check_depth(parent, self.height(node))?;
        self.check_name(parent, kind_and_name(&**self.tree.at(node)), Some(node))
    }

    /// Checks that the children of `node` can move to `destination` when `node` is deleted.
    pub fn check_move_contents(&self, node: Position, destination: Position) -> Result<()> {
        self.check_outside(node, destination)?;
        self.check_depth(destination, self.height(node) - 1)?;
        let children_of = |parent| {
            self.tree
                .children(parent)
                .filter(|child| *child != node)
                .map(|child| self.tree.at(child))
        };
        let taken: HashSet<_> =
            children_of(destination).map(|child| kind_and_name(&**child)).collect();
        match children_of(node).find(|child| taken.contains(&kind_and_name(&***child))) {
            // The child may be hidden from the caller, so it goes unnamed.
            Some(_) => Err(Error::conflict(format!(
                "Something in \"{}\" has a name that is taken in \"{}\". Rename it first.",
                self.tree.at(node).name(),
                self.tree.at(destination).name()
            ))),
            None => Ok(()),
        }
    }

    fn check_outside(&self, node: Position, destination: Position) -> Result<()> {
        if self.tree.subtree(node).contains(&destination) {
            let name = self.tree.at(node).name();
            return Err(Error::conflict(format!(
                "The destination is \"{name}\" itself or lies inside it."
            )));
        }
        Ok(())
    }

    /// Returns the number of levels in a subtree. Templates and reports do not count as a level.
    fn height(&self, node: Position) -> usize {
        let containers = self.tree.subtree(node).filter(|below| !self.tree.at(*below).order().0);
        containers
            .map(|below| self.tree.depth(below) + 1 - self.tree.depth(node))
            .max()
            .unwrap_or(0)
    }

    fn check_depth(&self, parent: Position, height: usize) -> Result<()> {
        if self.tree.depth(parent) + usize::from(self.root_is_a_level) + height > MAX_DEPTH {
            return Err(Error::limit(format!(
                "That would nest more than {MAX_DEPTH} levels deep."
            )));
        }
        Ok(())
    }

    fn check_name(
        &self,
        parent: Position,
        order: (bool, &str),
        own: Option<Position>,
    ) -> Result<()> {
        if self
            .tree
            .children(parent)
            .any(|child| Some(child) != own && kind_and_name(&**self.tree.at(child)) == order)
        {
            let message = format!("That name is taken in \"{}\".", self.tree.at(parent).name());
            return Err(Error::conflict(message).at("name"));
        }
        Ok(())
    }
}

/// Returns what is unique among siblings: whether the node is a leaf, and its folded name.
fn kind_and_name(node: &impl Node) -> (bool, &str) {
    let (is_leaf, key) = node.order();
    (is_leaf, key.as_str())
}
