//! One group's scope on every row of a permission table, stored as runs of rows that have the same
//! scope.
//!
//! A subtree is a range of positions, so "the nearest grant decides" comes to this: an inner range
//! interrupts the range around it. A group with n grants has at most 2n + 1 runs, whatever the
//! tree's size.

use std::ops::Range;
use std::sync::Arc;

use super::{Group, Item, PermissionTable, Position, Scope, Tree};

/// Each entry is a run's first position, shifted left by two bits. Those bits hold the run's level,
/// which is its scope as a number, or 0 for no scope.
#[derive(Clone, Default)]
pub(super) struct GrantRuns(Arc<[u32]>);

impl GrantRuns {
    pub fn new(group: &Group, table: PermissionTable, tree: &Tree<Item>) -> Self {
        let mut grants: Vec<(Position, u32)> = (group.grants.iter())
            .filter(|((granted, _), _)| *granted == table)
            .filter_map(|((_, item), scope)| Some((tree.position(*item)?, *scope as u32)))
            .collect();
        grants.sort_unstable();

        let mut runs: Vec<u32> = Vec::with_capacity(grants.len() * 2);
        let mut start_run = |start: Position, level: u32| {
            runs.pop_if(|last| *last >> 2 == start);
            if runs.last().map_or(0, |last| last & 3) != level {
                runs.push(start << 2 | level);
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

    /// Returns the row's scope as a number, or 0 if it has no scope.
    #[inline]
    pub fn level(&self, position: Position) -> u32 {
        let runs_begun = self.0.partition_point(|run| *run <= (position << 2 | 3));
        self.0.get(runs_begun.wrapping_sub(1)).map_or(0, |run| run & 3)
    }

    /// Returns the runs that have a scope.
    pub fn iter(&self) -> impl Iterator<Item = (Range<Position>, Scope)> {
        // The last run always has no scope: it closes the one before.
        self.0.windows(2).filter_map(|pair| {
            let rows = pair[0] >> 2..pair[1] >> 2;
            Some((rows, Scope::from_level(pair[0])?))
        })
    }
}
