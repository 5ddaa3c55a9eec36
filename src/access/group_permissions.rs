//! What a set of groups holds together: one group, or all the groups of one user.

use std::ops::Range;
use std::sync::Arc;

use super::{Directory, Group, Item, PermissionTable, Position, Privilege, Privileges, Scope};
use crate::support::ids::{GroupId, ItemId};

#[derive(Clone, Copy)]
pub struct GroupPermissions<'a> {
    pub(super) directory: &'a Directory,
    pub(super) slots: &'a [u32],
}

#[derive(Clone, Copy, PartialEq, Eq)]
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
    /// The row that the grant sits on.
    pub item: Arc<Item>,
    pub scope: Scope,
    /// False when another group gives a wider scope.
    pub wins: bool,
    /// The same group's grants further up, nearest first, which this one overrides.
    pub overrides: Vec<(Arc<Item>, Scope)>,
}

impl Directory {
    /// Returns what one group holds, or `None` if the group is unknown.
    pub fn group_holdings(&self, group: GroupId) -> Option<GroupPermissions<'_>> {
        let slot = self.slot_of.get(&group)?;
        Some(GroupPermissions { directory: self, slots: std::slice::from_ref(slot) })
    }
}

impl<'a> GroupPermissions<'a> {
    pub fn of_nobody(directory: &'a Directory) -> Self {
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

    /// By name.
    pub fn groups_giving(&self, privilege: Privilege) -> Vec<Arc<Group>> {
        let mut groups: Vec<_> = self.groups().filter(|group| group.privileges.contains(privilege)).cloned().collect();
        groups.sort_by(|a, b| a.key.cmp(&b.key));
        groups
    }

    /// The most permissive of the groups' answers for a row.
    #[inline]
    pub fn scope_at(&self, table: PermissionTable, position: Position) -> Option<Scope> {
        let level = |slot: &u32| self.directory.slots[*slot as usize].coverage[table as usize].level(position);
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

    /// Explicit when a grant that gives the winning value sits on the row itself.
    pub fn state(&self, table: PermissionTable, position: Position) -> GrantState {
        let Some(winning) = self.scope_at(table, position) else { return GrantState::None };
        let row = (table, self.directory.items(table.tree()).at(position).id);
        let is_explicit = self.groups().any(|group| group.grants.get(&row) == Some(&winning));
        if is_explicit { GrantState::Explicit } else { GrantState::Inherited }
    }

    /// The rows that each group covers. Runs of different groups overlap.
    pub fn runs(&self, table: PermissionTable) -> impl Iterator<Item = (Range<Position>, Scope)> + use<'a> {
        let directory = self.directory;
        self.slots.iter().flat_map(move |slot| directory.slots[*slot as usize].coverage[table as usize].runs())
    }

    /// Why a row has its value: the winners first, then by the group's name.
    pub fn sources(&self, table: PermissionTable, position: Position) -> Vec<Source> {
        let tree = self.directory.items(table.tree());
        let winning = self.scope_at(table, position);
        let source = |group: &Arc<Group>| {
            let rows = tree.upwards(position).map(|row| tree.at(row));
            let mut grants = rows.filter_map(|item| Some((item.clone(), *group.grants.get(&(table, item.id))?)));
            let (item, scope) = grants.next()?;
            let wins = Some(scope) == winning;
            Some(Source { table, group: group.clone(), item, scope, wins, overrides: grants.collect() })
        };
        let mut sources: Vec<Source> = self.groups().filter_map(source).collect();
        sources.sort_by(|a, b| (b.scope, &a.group.key).cmp(&(a.scope, &b.group.key)));
        sources
    }
}
