//! Pages the cells of resource tables that a preview changes for one user. They can be millions, so
//! they are counted and skipped as ranges.

use std::sync::Arc;

use super::browse::{ResourcePath, resource_path};
use crate::access::{
    Comparison, Effect, Grant, Position, Resource, ResourceDifference, ResourceTable,
};
use crate::support::ids::UserId;

/// A cell's type, action and row. It sorts as the cells are listed.
pub type CellPlace = (String, usize, ResourcePath);

pub struct ChangedCell {
    pub table: Arc<ResourceTable>,
    pub action: usize,
    position: Position,
    pub before: Grant,
    pub after: Grant,
}

impl ChangedCell {
    fn at(difference: &ResourceDifference, position: Position) -> Self {
        let ResourceDifference { table, action, changed } = difference;
        let (table, action) = (Arc::clone(table), *action);
        Self { table, action, position, before: changed.before, after: changed.after }
    }

    pub fn row(&self) -> &Arc<Resource> {
        self.table.every_row().at(self.position)
    }

    pub fn place(&self) -> CellPlace {
        let path = resource_path(self.table.every_row(), self.position);
        (self.table.definition.key.clone(), self.action, path)
    }
}

/// Returns how many cells change, and up to `limit` of those that follow `after`.
pub fn list(
    comparison: &Comparison,
    user: UserId,
    after: Option<&CellPlace>,
    limit: usize,
) -> (usize, Vec<(Effect, ChangedCell)>) {
    let differences = comparison.resource_differences(user);
    let total = differences.iter().map(|difference| difference.changed.rows.len()).sum();
    let is_past = |difference: &ResourceDifference, position| {
        after.is_some_and(|after| ChangedCell::at(difference, position).place() <= *after)
    };
    let start = differences
        .partition_point(|difference| is_past(difference, difference.changed.rows.end - 1));
    let mut cells = Vec::new();
    for difference in &differences[start..] {
        let mut rows = difference.changed.rows.clone();
        if cells.is_empty() {
            let all = Vec::from_iter(rows.clone());
            rows.start += all.partition_point(|row| is_past(difference, *row)) as Position;
        }
        let entry = |row| (difference.changed.effect, ChangedCell::at(difference, row));
        cells.extend(rows.map(entry).take(limit - cells.len()));
    }
    (total, cells)
}
