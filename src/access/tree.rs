//! The tree type for units, items and resources. Nodes are stored depth first, so a subtree is a
//! range.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

use crate::support::name_key::NameKey;

/// Units, categories, folders and resources nest at most this deep. The root unit counts as a level, and All
/// does not.
pub const MAX_DEPTH: usize = 64;

/// A node's index in one tree, counted depth first from 0. It means nothing in another version of
/// the tree.
pub type Position = u32;

const NO_POSITION: Position = Position::MAX;

pub trait Node {
    type Id: Copy + Eq + Hash;

    fn id(&self) -> Self::Id;
    fn parent(&self) -> Option<Self::Id>;
    fn name(&self) -> &str;
    /// Returns the key that sorts siblings: whether it is a leaf kind, then its folded name.
    fn order(&self) -> (bool, &NameKey);
    /// Returns what sorts siblings that have the same name, in a tree that allows them.
    fn tie_break(&self) -> &str {
        ""
    }
    /// Returns the small number by which forms refer to a unit or a template.
    fn number(&self) -> Option<i32>;
}

pub struct Tree<N: Node> {
    nodes: Vec<Arc<N>>,
    layout: Vec<Layout>,
    positions: HashMap<N::Id, Position>,
    by_number: Vec<Position>,
}

#[derive(Clone, Copy)]
struct Layout {
    parent: Position,
    /// The node's subtree ends just before this position.
    end: Position,
    depth: u32,
    /// This is 0 if the node has no number.
    number: u32,
}

impl<N: Node> Tree<N> {
    /// Builds a tree from nodes in any order. It leaves out those that do not descend from a root.
    pub fn new(nodes: impl Iterator<Item = Arc<N>>) -> Self {
        let mut children: HashMap<Option<N::Id>, Vec<Arc<N>>> = HashMap::default();
        nodes.for_each(|node| children.entry(node.parent()).or_default().push(node));
        let count = children.values().map(Vec::len).sum();
        let mut tree = Self {
            nodes: Vec::with_capacity(count),
            layout: Vec::with_capacity(count),
            positions: HashMap::with_capacity_and_hasher(count, Default::default()),
            by_number: Vec::new(),
        };
        let roots = children.remove(&None).into_iter().flatten();
        let mut stack: Vec<_> = roots.map(|root| (root, NO_POSITION)).collect();
        while let Some((node, parent)) = stack.pop() {
            let position = tree.nodes.len() as Position;
            if let Some(mut siblings) = children.remove(&Some(node.id())) {
                // A stable sort is linear on siblings that come, in order, from the previous tree.
                siblings
                    .sort_by(|a, b| (a.order(), a.tie_break()).cmp(&(b.order(), b.tie_break())));
                stack.extend(siblings.into_iter().rev().map(|child| (child, position)));
            }
            tree.append(node, parent);
        }
        for position in (0..tree.layout.len()).rev() {
            let Layout { parent, end, .. } = tree.layout[position];
            if let Some(parent) = tree.layout.get_mut(parent as usize) {
                parent.end = parent.end.max(end);
            }
        }
        tree
    }

    fn append(&mut self, node: Arc<N>, parent: Position) {
        let position = self.nodes.len() as Position;
        let depth = self.layout.get(parent as usize).map_or(0, |parent| parent.depth + 1);
        let number = node.number().unwrap_or(0).unsigned_abs();
        if number != 0 {
            self.by_number.resize(self.by_number.len().max(number as usize + 1), NO_POSITION);
            self.by_number[number as usize] = position;
        }
        self.layout.push(Layout { parent, end: position + 1, depth, number });
        self.positions.insert(node.id(), position);
        self.nodes.push(node);
    }

    /// Returns every node, depth first.
    pub fn nodes(&self) -> &[Arc<N>] {
        &self.nodes
    }

    #[inline]
    pub fn position(&self, id: N::Id) -> Option<Position> {
        self.positions.get(&id).copied()
    }

    #[inline]
    pub fn position_of_number(&self, number: i32) -> Option<Position> {
        self.by_number.get(number as usize).copied().filter(|position| *position != NO_POSITION)
    }

    /// Returns one more than the highest number of any node.
    pub fn number_bound(&self) -> usize {
        self.by_number.len()
    }

    pub fn number_at(&self, position: Position) -> Option<usize> {
        Some(self.layout[position as usize].number as usize).filter(|number| *number != 0)
    }

    pub fn at(&self, position: Position) -> &Arc<N> {
        &self.nodes[position as usize]
    }

    pub fn get(&self, id: N::Id) -> Option<&Arc<N>> {
        self.position(id).map(|position| self.at(position))
    }

    pub fn numbered(&self, number: i32) -> Option<&Arc<N>> {
        self.position_of_number(number).map(|position| self.at(position))
    }

    /// Returns the number of the node's ancestors, which is 0 for the root.
    pub fn depth(&self, position: Position) -> usize {
        self.layout[position as usize].depth as usize
    }

    pub fn parent(&self, position: Position) -> Option<Position> {
        Some(self.layout[position as usize].parent).filter(|parent| *parent != NO_POSITION)
    }

    /// Returns the positions of the node and all its descendants.
    #[inline]
    pub fn subtree(&self, position: Position) -> Range<Position> {
        position..self.layout[position as usize].end
    }

    /// Returns the node and then its ancestors, nearest first.
    pub fn upwards(&self, position: Position) -> impl Iterator<Item = Position> {
        std::iter::successors(Some(position), |position| self.parent(*position))
    }

    pub fn children(&self, position: Position) -> impl Iterator<Item = Position> {
        let end = self.subtree(position).end;
        let within = move |child: Position| Some(child).filter(|child| *child < end);
        std::iter::successors(within(position + 1), move |child| within(self.subtree(*child).end))
    }

    /// Returns the nodes from the root down to this one.
    pub fn path(&self, position: Position) -> Vec<&Arc<N>> {
        let mut path: Vec<_> = self.upwards(position).map(|position| self.at(position)).collect();
        path.reverse();
        path
    }

    /// Returns a path such as "Organization > East > Boston", or an empty string if the id is
    /// unknown.
    pub fn path_text(&self, id: N::Id) -> String {
        let path = self.position(id).map(|position| self.path(position)).unwrap_or_default();
        path.iter().map(|node| node.name()).collect::<Vec<_>>().join(" > ")
    }
}
