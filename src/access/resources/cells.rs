//! What a set of groups holds in the cells of a resource type's table, and which grants give it.

use std::cmp::Reverse;
use std::sync::Arc;

use super::{Resource, ResourceTable};
use crate::access::grant_runs::GrantRuns;
use crate::access::{Grant, GrantState, Group, GroupPermissions, Position, Scope};

/// One group's deciding grant for a cell.
#[derive(Clone)]
pub struct CellSource {
    pub group: Arc<Group>,
    /// The grant is on this row, which is the cell's own or one of its ancestors.
    pub row: Arc<Resource>,
    pub grant: Grant,
    /// This is false if another group's scope reaches all that this grant does, and more.
    pub wins: bool,
    /// This grant overrides these grants of the same group further up. The nearest comes first.
    pub overrides: Vec<(Arc<Resource>, Grant)>,
}

impl CellSource {
    /// Returns `None` if the group has no grant on the row or above it. `total` is what all the groups
    /// in question give together.
    pub fn of(
        group: &Arc<Group>,
        table: &ResourceTable,
        action: usize,
        row: &Resource,
        total: Grant,
    ) -> Option<Self> {
        let mut grants = table.upwards(row.id).filter_map(|above| {
            let grant = group.resource_grants.get(&table.definition.cell(action, above.id))?;
            Some((above.clone(), *grant))
        });
        let (row, grant) = grants.next()?;
        let wins =
            grant.scope == total.scope || (grant.own && total.scope != Some(Scope::Organization));
        Some(Self { group: group.clone(), row, grant, wins, overrides: grants.collect() })
    }
}

impl GroupPermissions<'_> {
    #[inline]
    pub(super) fn cell_at(
        &self,
        table: &ResourceTable,
        action: usize,
        position: Position,
    ) -> Grant {
        GrantRuns::union_at(table.outline.runs(action, self.slots), position)
    }

    pub fn cell(&self, table: &ResourceTable, action: usize, row: &Resource) -> Grant {
        let position = table.outline_position(row);
        position.map(|position| self.cell_at(table, action, position)).unwrap_or_default()
    }

    pub fn has_grants_for(&self, table: &ResourceTable, action: usize) -> bool {
        table.outline.runs(action, self.slots).next().is_some()
    }

    pub fn has_grants_in(&self, table: &ResourceTable) -> bool {
        self.groups().any(|group| group.grants_in(table.definition.id).next().is_some())
    }

    /// Returns `Explicit` only if a grant that wins is on the row itself.
    pub fn cell_state(&self, table: &ResourceTable, action: usize, row: &Resource) -> GrantState {
        let sources = self.cell_sources(table, action, row);
        if sources.iter().any(|source| source.wins && source.row.id == row.id) {
            GrantState::Explicit
        } else if sources.is_empty() {
            GrantState::None
        } else {
            GrantState::Inherited
        }
    }

    /// Returns whether any cell of the row is `Explicit`.
    pub fn has_explicit_cell(&self, table: &ResourceTable, row: &Resource) -> bool {
        let is_explicit = |action| self.cell_state(table, action, row) == GrantState::Explicit;
        self.has_grant_on(table, row) && (0..table.definition.actions.len()).any(is_explicit)
    }

    /// Returns whether one of the groups has a grant on the row itself, for any action.
    pub(super) fn has_grant_on(&self, table: &ResourceTable, row: &Resource) -> bool {
        let has_grant = |action| {
            let cell = table.definition.cell(action, row.id);
            self.groups().any(|group| group.resource_grants.contains_key(&cell))
        };
        table.may_have_grants_on(row.id) && (0..table.definition.actions.len()).any(has_grant)
    }

    /// Returns each group's deciding grant: the winners first, then from the widest scope, then by the
    /// group's name.
    pub fn cell_sources(
        &self,
        table: &ResourceTable,
        action: usize,
        row: &Resource,
    ) -> Vec<CellSource> {
        let total = self.cell(table, action, row);
        if total.is_empty() {
            return Vec::new();
        }
        let source = |group| CellSource::of(group, table, action, row, total);
        let mut sources = Vec::from_iter(self.groups().filter_map(source));
        let rank = |source: &CellSource| Reverse((source.wins, source.grant.scope));
        sources.sort_by(|a, b| (rank(a), &a.group.key).cmp(&(rank(b), &b.group.key)));
        sources
    }
}
