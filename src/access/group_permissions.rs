//! What a set of groups holds together: one group, or all the groups of one user.

use std::ops::Range;
use std::sync::Arc;

use super::grant_runs::GrantRuns;
use super::{Directory, Group, Item, PermissionTable, Position, Privilege, Privileges, Scope};
use crate::support::ids::{GroupId, ItemId};

/// The union of some groups' privileges and grants.
#[derive(Clone, Copy)]
pub struct GroupPermissions<'a> {
    pub(super) directory: &'a Directory,
    /// These are the groups' indexes in `Directory::slots`.
    pub(super) slots: &'a [u32],
}

/// Where a row's value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GrantState {
    None,
    Inherited,
    Explicit,
}

/// One group's deciding grant for a row.
#[derive(Clone)]
pub struct Source {
    pub table: PermissionTable,
    pub group: Arc<Group>,
    /// The grant is on this item, which is the row itself or one of its ancestors.
    pub item: Arc<Item>,
    pub scope: Scope,
    /// This is false if another group gives a wider scope.
    pub wins: bool,
    /// This grant overrides these grants of the same group further up the tree. The nearest comes
    /// first.
    pub overrides: Vec<(Arc<Item>, Scope)>,
}

impl Directory {
    /// Returns what one group holds, or `None` if the group is unknown.
    pub fn group_permissions(&self, group: GroupId) -> Option<GroupPermissions<'_>> {
        let slot = self.slot_of.get(&group)?;
        Some(GroupPermissions { directory: self, slots: std::slice::from_ref(slot) })
    }
}

impl<'a> GroupPermissions<'a> {
    /// Returns the permissions of an empty set of groups.
    pub fn empty(directory: &'a Directory) -> Self {
        Self { directory, slots: &[] }
    }

    pub fn directory(&self) -> &'a Directory {
        self.directory
    }

    pub fn groups(&self) -> impl Iterator<Item = &'a Arc<Group>> + use<'a> {
        let directory = self.directory;
        self.slots.iter().filter_map(|slot| directory.slots[*slot as usize].group.as_ref())
    }

    pub fn privileges(&self) -> Privileges {
        self.groups().fold(Privileges::default(), |held, group| held.union(group.privileges))
    }

    pub fn holds(&self, privilege: Privilege) -> bool {
        self.groups().any(|group| group.privileges.contains(privilege))
    }

    /// Returns the groups that hold the privilege, sorted by name.
    pub fn groups_giving(&self, privilege: Privilege) -> Vec<Arc<Group>> {
        let holders = self.groups().filter(|group| group.privileges.contains(privilege));
        let mut groups: Vec<_> = holders.cloned().collect();
        groups.sort_by(|a, b| a.key.cmp(&b.key));
        groups
    }

    /// Returns the widest scope that any of the groups has on a row, or `None` if no grant covers
    /// the row.
    #[inline]
    pub fn scope_at(&self, table: PermissionTable, position: Position) -> Option<Scope> {
        let level = |slot: &u32| self.directory.grant_runs(*slot, table).level(position);
        Scope::from_level(self.slots.iter().map(level).fold(0, u32::max))
    }

    #[inline]
    pub fn scope(&self, table: PermissionTable, item: ItemId) -> Option<Scope> {
        self.scope_at(table, self.directory.items(table.tree()).position(item)?)
    }

    #[inline]
    pub fn has(&self, table: PermissionTable, item: ItemId) -> bool {
        self.scope(table, item).is_some()
    }

    /// Returns `Explicit` only if a grant that gives the winning scope is on the row itself.
    pub fn state(&self, table: PermissionTable, position: Position) -> GrantState {
        let Some(winning) = self.scope_at(table, position) else { return GrantState::None };
        let row = (table, self.directory.items(table.tree()).at(position).id);
        let is_explicit = self.groups().any(|group| group.grants.get(&row) == Some(&winning));
        if is_explicit { GrantState::Explicit } else { GrantState::Inherited }
    }

    /// Returns the rows that each group's grants cover. The runs of different groups can overlap.
    pub fn runs(
        &self,
        table: PermissionTable,
    ) -> impl Iterator<Item = (Range<Position>, Scope)> + use<'a> {
        self.grant_runs(table).flat_map(GrantRuns::iter)
    }

    pub(super) fn grant_runs(
        &self,
        table: PermissionTable,
    ) -> impl Iterator<Item = &'a GrantRuns> + Clone + use<'a> {
        let directory = self.directory;
        self.slots.iter().map(move |slot| directory.grant_runs(*slot, table))
    }

    /// Returns each group's deciding grant for a row, sorted by scope from the widest and then by
    /// the group's name.
    pub fn sources(&self, table: PermissionTable, position: Position) -> Vec<Source> {
        let tree = self.directory.items(table.tree());
        let winning = self.scope_at(table, position);
        let source = |group: &Arc<Group>| {
            let rows = tree.upwards(position).map(|row| tree.at(row));
            let mut grants = rows.filter_map(|item| {
                let scope = group.grants.get(&(table, item.id))?;
                Some((item.clone(), *scope))
            });
            let (item, scope) = grants.next()?;
            let wins = Some(scope) == winning;
            let overrides = grants.collect();
            Some(Source { table, group: group.clone(), item, scope, wins, overrides })
        };
        let mut sources: Vec<Source> = self.groups().filter_map(source).collect();
        sources.sort_by(|a, b| (b.scope, &a.group.key).cmp(&(a.scope, &b.group.key)));
        sources
    }
}
