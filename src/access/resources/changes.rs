//! Finds whether one user gains or loses anything on resources between two directories.
//!
//! A row has its parent's values unless one of the user's groups has a grant on it. So only those rows
//! and the resources that changed are compared, however many there are besides.

use std::sync::Arc;

use super::{Cell, Resource, ResourceTable};
use crate::access::effect::UnitChanges;
use crate::access::{Access, Effect, Grant};

impl Access<'_> {
    /// Compares the same user in two directories. Storing or deleting a resource has no effect by itself.
    pub fn resource_effect(&self, before: &Access<'_>) -> Effect {
        let holds_any =
            |access: &Access| access.groups().any(|group| !group.resource_grants.is_empty());
        if !holds_any(self) && !holds_any(before) {
            return Effect::default();
        }
        let units = UnitChanges::new(*before, *self);
        let (tables, old_tables) =
            (self.directory().resource_tables(), before.directory().resource_tables());
        let has_same_outline = |(new, old): (&Arc<ResourceTable>, &Arc<ResourceTable>)| {
            Arc::ptr_eq(&new.outline, &old.outline)
        };
        let has_same_grants = self.slots == before.slots
            && tables.len() == old_tables.len()
            && tables.iter().zip(old_tables).all(has_same_outline);

        let mut effect = Effect::default();
        if !has_same_grants || units.exist() {
            let groups = self.groups().chain(before.groups());
            for cell in groups.flat_map(|group| group.resource_grants.keys()) {
                let table = self.directory().resource_table_with_id(cell.type_id);
                if table.is_none_or(|table| table.row_with_id(cell.resource).is_some()) {
                    effect |= units.effect(before.value_of(cell), self.value_of(cell));
                }
            }
        }
        for table in tables.iter().filter(|table| self.has_grants_in(table)) {
            if let Some(old_table) = before.directory().resource_table_with_id(table.definition.id)
            {
                for (old, new) in table.resources.changed_since(&old_table.resources) {
                    effect |= self.effect_on(table, new, before, old);
                }
            }
        }
        effect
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
