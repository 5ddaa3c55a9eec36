//! Compares one user's values in two versions of a table.

use std::ops::Range;

use super::effect::UnitChanges;
use super::grant_runs::GrantRuns;
use super::{Effect, Grant, Node, Position, Tree};

/// The rows that two versions of a tree share. A move reorders only a few long segments, so users are
/// compared run by run and not row by row.
pub(super) struct CommonRows(Vec<Segment>);

/// Rows that are adjacent, and in the same order, in both versions of a tree.
struct Segment {
    before: Range<Position>,
    start_after: Position,
}

/// The value of these rows changes, or the units that it includes do.
#[derive(Clone)]
pub struct ChangedRows {
    /// These are the positions before the change.
    pub rows: Range<Position>,
    pub before: Grant,
    pub after: Grant,
    pub effect: Effect,
}

impl CommonRows {
    pub fn new<N: Node>(before: &Tree<N>, after: &Tree<N>) -> Self {
        let mut segments: Vec<Segment> = Vec::new();
        for (old, node) in (0..).zip(before.nodes()) {
            let Some(new) = after.position(node.id()) else { continue };
            match segments.last_mut() {
                Some(last) if last.before.end == old && last.end_after() == new => {
                    last.before.end += 1
                }
                _ => segments.push(Segment { before: old..old + 1, start_after: new }),
            }
        }
        Self(segments)
    }

    /// Returns the changes from the top, given the runs of the user's groups in each version.
    pub fn compare<'a>(
        &self,
        before: impl Iterator<Item = &'a GrantRuns> + Clone,
        after: impl Iterator<Item = &'a GrantRuns> + Clone,
        units: &UnitChanges,
    ) -> Vec<ChangedRows> {
        let edges_before = Vec::from_iter(before.clone().flat_map(GrantRuns::edges));
        let edges_after = Vec::from_iter(after.clone().flat_map(GrantRuns::edges));
        let mut changes = Vec::new();
        if edges_before.is_empty() && edges_after.is_empty() {
            return changes;
        }
        for Segment { before: rows, start_after } in &self.0 {
            let to_old_position =
                |edge: &Position| Some(edge.checked_sub(*start_after)? + rows.start);
            let moved_edges = edges_after.iter().filter_map(to_old_position);
            let edges = edges_before.iter().copied().chain(moved_edges);
            // Between two cuts, the value is constant in both versions.
            let mut cuts: Vec<_> = edges.filter(|edge| rows.contains(edge)).collect();
            cuts.extend([rows.start, rows.end]);
            cuts.sort_unstable();
            cuts.dedup();
            for pair in cuts.windows(2) {
                let old = GrantRuns::union_at(before.clone(), pair[0]);
                let new = GrantRuns::union_at(after.clone(), pair[0] - rows.start + start_after);
                let effect = units.effect(old, new);
                if !effect.is_none() {
                    changes.push(ChangedRows {
                        rows: pair[0]..pair[1],
                        before: old,
                        after: new,
                        effect,
                    });
                }
            }
        }
        changes
    }
}

impl Segment {
    fn end_after(&self) -> Position {
        self.start_after + self.before.len() as Position
    }
}
