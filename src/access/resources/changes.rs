//! Finds whether one user gains or loses anything on resources between two directories.
//!
//! A row has its parent's values unless one of the user's groups has a grant on it. So only those rows
//! and the resources that changed are compared, however many there are besides.

use std::sync::Arc;

use super::{Cell, Resource, ResourceTable};
use crate::access::effect::UnitChanges;
use crate::access::{Access, Effect, Grant, Group};

impl Access<'_> {
    /// Compares the same user in two directories. Storing or deleting a resource has no effect by itself.
    pub fn resource_effect(&self, before: &Access<'_>) -> Effect {
        let holds_any =
            |access: &Access| access.groups().any(|group| !group.resource_grants.is_empty());
        if !holds_any(self) && !holds_any(before) {
            return Effect::default();
        }
        let units = UnitChanges::new(*before, *self);
        let mut effect = Effect::default();
        for old_table in before.directory().resource_tables() {
            let is_deleted =
                self.directory().resource_table_with_id(old_table.definition.id).is_none();
            effect.loses |= is_deleted && before.has_grants_in(old_table);
        }
        for table in self.directory().resource_tables() {
            effect |= match before.directory().resource_table_with_id(table.definition.id) {
                Some(old_table) => self.effect_in(table, before, old_table, &units),
                None => Effect { gains: self.has_grants_in(table), loses: false },
            };
        }
        effect
    }

    fn effect_in(
        &self,
        table: &ResourceTable,
        before: &Access,
        old_table: &ResourceTable,
        units: &UnitChanges,
    ) -> Effect {
        let mut effect = Effect::default();
        if !self.has_grants_in(table) && !before.has_grants_in(old_table) {
            return effect;
        }
        let mut may_differ = units.exist() || !self.has_same_grants(table, before, old_table);
        for (old, new) in table.resources.changed_since(&old_table.resources) {
            effect |= self.effect_on(table, new, before, old);
            may_differ |= old.parent != new.parent && old_table.may_have_grants_on(old.id);
        }
        if may_differ {
            let groups = self.groups().chain(before.groups());
            let cells =
                groups.flat_map(|group| group.grants_in(table.definition.id)).map(|(cell, _)| cell);
            for cell in cells.filter(|cell| table.row_with_id(cell.resource).is_some()) {
                effect |= units.effect(before.value_of(cell), self.value_of(cell));
            }
        }
        effect
    }

    /// Returns whether the user's groups have the same grants in both versions of a table.
    pub(in crate::access) fn has_same_grants(
        &self,
        table: &ResourceTable,
        before: &Access,
        old_table: &ResourceTable,
    ) -> bool {
        let id = table.definition.id;
        let holds_any = |group: &&Arc<Group>| group.grants_in(id).next().is_some();
        let (mut groups, mut old_groups) =
            (self.groups().filter(holds_any), before.groups().filter(holds_any));
        let has_same_outline = Arc::ptr_eq(&table.outline, &old_table.outline);
        let is_same = |new: &Arc<Group>, old: &Arc<Group>| {
            Arc::ptr_eq(new, old)
                || (new.id == old.id
                    && (has_same_outline || new.grants_in(id).eq(old.grants_in(id))))
        };
        groups.all(|new| old_groups.next().is_some_and(|old| is_same(new, old)))
            && old_groups.next().is_none()
    }

    /// Compares a resource that may have moved, or have another unit or owner, with the `old` one that
    /// the directory of `before` has.
    pub fn effect_on(
        &self,
        table: &ResourceTable,
        new: &Resource,
        before: &Access,
        old: &Resource,
    ) -> Effect {
        let mut effect = Effect::default();
        for action in 0..table.definition.actions.len() {
            let was = before.value_of(&table.definition.cell(action, old.id));
            let is = self.cell(table, action, new);
            let (could, can) =
                (before.grant_reaches_stored(was, old), self.grant_reaches_stored(is, new));
            effect |= Effect::between(was, is);
            effect |= Effect { gains: can && !could, loses: could && !can };
        }
        effect
    }

    /// Returns an empty value for a cell that this directory does not have.
    fn value_of(&self, cell: &Cell) -> Grant {
        let value = || {
            let table = self.directory().resource_table_with_id(cell.type_id)?;
            let action = table.definition.action_with_id(cell.action)?;
            Some(self.cell(table, action, table.row_with_id(cell.resource)?))
        };
        value().unwrap_or_default()
    }
}
