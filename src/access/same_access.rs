//! Tells whether a change to the directory changed one user's access.

use super::{Access, ItemTree, PermissionTable, Position, Scope};

impl Access<'_> {
    /// Compares the same user in two directories. An item or unit that only one of them has makes
    /// no difference.
    pub fn is_same_as(&self, before: &Access<'_>) -> bool {
        self.user().unit == before.user().unit
            && self.user().groups == before.user().groups
            && self.privileges() == before.privileges()
            && PermissionTable::ALL.into_iter().all(|table| self.has_same_rows(before, table))
            && self.covers_same_units(before)
            && self.fills_same_templates(before)
            && self.resource_effect(before).is_none()
    }

    // Directories share the trees that a change left alone, which spares most comparisons a walk.
    fn has_same_rows(&self, before: &Access<'_>, table: PermissionTable) -> bool {
        let (tree, old_tree) =
            (self.directory().items(table.tree()), before.directory().items(table.tree()));
        if std::ptr::eq(tree, old_tree) && self.runs(table).eq(before.runs(table)) {
            return true;
        }
        tree.nodes().iter().zip(0 as Position..).all(|(item, position)| {
            let Some(old_position) = old_tree.position(item.id) else { return true };
            self.scope_at(table, position) == before.scope_at(table, old_position)
        })
    }

    fn covers_same_units(&self, before: &Access<'_>) -> bool {
        let (units, old_units) = (self.directory().units(), before.directory().units());
        let mut scopes = self.runs(PermissionTable::FormView).map(|(_, scope)| scope);
        if std::ptr::eq(units, old_units)
            || !scopes.any(|scope| scope == Scope::BusinessUnitAndChildren)
        {
            return true;
        }
        units.nodes().iter().zip(0 as Position..).all(|(unit, position)| {
            let Some(old_position) = old_units.position(unit.id) else { return true };
            self.scope_needed(position) == before.scope_needed(old_position)
        })
    }

    fn fills_same_templates(&self, before: &Access<'_>) -> bool {
        let tree = ItemTree::Templates;
        let (items, old_items) = (self.directory().items(tree), before.directory().items(tree));
        std::ptr::eq(items, old_items)
            || items.nodes().iter().all(|item| {
                let could_fill = old_items.get(item.id).is_some_and(|old| before.can_fill(old));
                self.can_fill(item) == could_fill
            })
    }
}
