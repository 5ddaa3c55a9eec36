//! The one tree behind units, categories and folders. Nodes lie depth first, so a subtree is a range.

use std::hash::Hash;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashMap;

/// Of units, categories and folders. The root unit counts; All does not.
pub const MAX_DEPTH: usize = 64;

/// A node's place in one tree, depth first from 0. It means nothing in another version of the tree.
pub type Position = u32;

const NOWHERE: Position = Position::MAX;

pub trait Node {
    type Id: Copy + Eq + Hash;

    fn id(&self) -> Self::Id;
    fn parent(&self) -> Option<Self::Id>;
    fn name(&self) -> &str;
    /// Unique among siblings: whether it is a leaf kind, then its folded name.
    fn order(&self) -> (bool, &str);
    fn number(&self) -> Option<i32>;
}

pub struct Tree<N: Node> {
    nodes: Vec<Arc<N>>,
    shape: Vec<Shape>,
    positions: HashMap<N::Id, Position>,
    by_number: Vec<Position>,
}

#[derive(Clone, Copy)]
struct Shape {
    parent: Position,
    /// One past the last node below.
    end: Position,
    depth: u32,
    /// 0 for a node that has no number.
    number: u32,
}

impl<N: Node> Tree<N> {
    /// Nodes that do not hang from the root are left out.
    pub fn new(nodes: impl Iterator<Item = Arc<N>>) -> Self {
        let mut children: HashMap<Option<N::Id>, Vec<Arc<N>>> = HashMap::default();
        nodes.for_each(|node| children.entry(node.parent()).or_default().push(node));
        let count = children.values().map(Vec::len).sum();
        let mut tree = Self {
            nodes: Vec::with_capacity(count),
            shape: Vec::with_capacity(count),
            positions: HashMap::with_capacity_and_hasher(count, Default::default()),
            by_number: Vec::new(),
        };
        let mut waiting: Vec<_> = children.remove(&None).into_iter().flatten().map(|root| (root, NOWHERE)).collect();
        while let Some((node, parent)) = waiting.pop() {
            let position = tree.nodes.len() as Position;
            if let Some(mut below) = children.remove(&Some(node.id())) {
                // A stable sort is linear on siblings that come, in order, from the previous tree.
                below.sort_by(|a, b| a.order().cmp(&b.order()));
                waiting.extend(below.into_iter().rev().map(|child| (child, position)));
            }
            tree.append(node, parent);
        }
        for position in (0..tree.shape.len()).rev() {
            let Shape { parent, end, .. } = tree.shape[position];
            if let Some(parent) = tree.shape.get_mut(parent as usize) {
                parent.end = parent.end.max(end);
            }
        }
        tree
    }

    fn append(&mut self, node: Arc<N>, parent: Position) {
        let position = self.nodes.len() as Position;
        let depth = self.shape.get(parent as usize).map_or(0, |parent| parent.depth + 1);
        let number = node.number().unwrap_or(0).unsigned_abs();
        if number != 0 {
            self.by_number.resize(self.by_number.len().max(number as usize + 1), NOWHERE);
            self.by_number[number as usize] = position;
        }
        self.shape.push(Shape { parent, end: position + 1, depth, number });
        self.positions.insert(node.id(), position);
        self.nodes.push(node);
    }

    /// Every node, depth first.
    pub fn nodes(&self) -> &[Arc<N>] {
        &self.nodes
    }

    #[inline]
    pub fn position(&self, id: N::Id) -> Option<Position> {
        self.positions.get(&id).copied()
    }

    #[inline]
    pub fn position_of_number(&self, number: i32) -> Option<Position> {
        self.by_number.get(number as usize).copied().filter(|position| *position != NOWHERE)
    }

    /// One more than the highest number.
    pub fn number_bound(&self) -> usize {
        self.by_number.len()
    }

    pub fn number_at(&self, position: Position) -> Option<usize> {
        Some(self.shape[position as usize].number as usize).filter(|number| *number != 0)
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

    /// 0 for the root.
    pub fn depth(&self, position: Position) -> usize {
        self.shape[position as usize].depth as usize
    }

    pub fn parent(&self, position: Position) -> Option<Position> {
        Some(self.shape[position as usize].parent).filter(|parent| *parent != NOWHERE)
    }

    /// The node and all below it.
    #[inline]
    pub fn subtree(&self, position: Position) -> Range<Position> {
        position..self.shape[position as usize].end
    }

    /// The node, then each one above it.
    pub fn upwards(&self, position: Position) -> impl Iterator<Item = Position> {
        std::iter::successors(Some(position), |position| self.parent(*position))
    }

    pub fn children(&self, position: Position) -> impl Iterator<Item = Position> {
        let end = self.subtree(position).end;
        let within = move |child: Position| Some(child).filter(|child| *child < end);
        std::iter::successors(within(position + 1), move |child| within(self.subtree(*child).end))
    }

    /// From the root down to the node.
    pub fn path(&self, position: Position) -> Vec<&Arc<N>> {
        let mut path: Vec<_> = self.upwards(position).map(|position| self.at(position)).collect();
        path.reverse();
        path
    }

    /// Such as "Organization > East > Boston".
    pub fn path_text(&self, id: N::Id) -> String {
        let path = self.position(id).map(|position| self.path(position)).unwrap_or_default();
        path.iter().map(|node| node.name()).collect::<Vec<_>>().join(" > ")
    }
}
