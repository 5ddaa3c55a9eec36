//! One group's value on every row of a permission table, stored as runs of rows that have the same
//! value.
//!
//! A subtree is a range of positions, so "the nearest grant decides" comes to this: an inner range
//! interrupts the range around it. A group with n grants has at most 2n + 1 runs, whatever the
//! tree's size.

use std::ops::Range;
use std::sync::Arc;

use super::{Grant, Node, Position, Scope, Tree};

const LEVEL_BITS: u32 = 3;
const LEVEL_MASK: u32 = (1 << LEVEL_BITS) - 1;

/// Each entry is a run's first position, shifted left to make room for the run's `Grant::level`.
#[derive(Clone, Default)]
pub(super) struct GrantRuns(Arc<[u32]>);

impl GrantRuns {
    pub fn new<N: Node>(tree: &Tree<N>, grants: impl Iterator<Item = (N::Id, Grant)>) -> Self {
        let mut grants: Vec<(Position, u32)> =
            grants.filter_map(|(row, grant)| Some((tree.position(row)?, grant.level()))).collect();
        grants.sort_unstable();

        let mut runs: Vec<u32> = Vec::with_capacity(grants.len() * 2);
        let mut start_run = |start: Position, level: u32| {
            runs.pop_if(|last| *last >> LEVEL_BITS == start);
            if runs.last().map_or(0, |last| last & LEVEL_MASK) != level {
                runs.push(start << LEVEL_BITS | level);
            }
        };
        // This holds the end and the level of each grant whose subtree is still open, outermost
        // first.
        let mut enclosing: Vec<(Position, u32)> = Vec::new();
        // The final `None` closes the subtrees that remain open.
        for grant in grants.into_iter().map(Some).chain([None]) {
            let next_start = grant.map_or(Position::MAX, |(start, _)| start);
            while let Some((end, _)) = enclosing.pop_if(|(end, _)| *end <= next_start) {
                start_run(end, enclosing.last().map_or(0, |(_, level)| *level));
            }
            if let Some((start, level)) = grant {
                start_run(start, level);
                enclosing.push((tree.subtree(start).end, level));
            }
        }
        Self(runs.into())
    }

    /// Returns the row's `Grant::level`.
    #[inline]
    pub fn level(&self, position: Position) -> u32 {
        let runs_begun =
            self.0.partition_point(|run| *run <= (position << LEVEL_BITS | LEVEL_MASK));
        self.0.get(runs_begun.wrapping_sub(1)).map_or(0, |run| run & LEVEL_MASK)
    }

    /// Returns what the runs of several groups give together on one row.
    #[inline]
    pub fn union_at<'a>(all: impl Iterator<Item = &'a Self>, position: Position) -> Grant {
        all.map(|runs| Grant::from_level(runs.level(position))).fold(Grant::default(), Grant::union)
    }

    /// Returns the positions at which the value changes.
    pub fn edges(&self) -> impl Iterator<Item = Position> {
        self.0.iter().map(|run| run >> LEVEL_BITS)
    }

    /// Returns the runs that have a scope.
    pub fn iter(&self) -> impl Iterator<Item = (Range<Position>, Scope)> {
        // The last run is always empty: it closes the one before.
        self.0.windows(2).filter_map(|pair| {
            let rows = pair[0] >> LEVEL_BITS..pair[1] >> LEVEL_BITS;
            Some((rows, Scope::from_level(pair[0])?))
        })
    }
}
