//! Whether a change of the directory changed anything for one user.

use super::{Access, ItemTree, PermissionTable, Position, Scope};

impl Access<'_> {
    /// Compares the same user in two directories. An item or unit that only one of them has makes no difference.
    pub fn is_same_as(&self, before: &Access<'_>) -> bool {
        self.user().unit == before.user().unit
            && self.user().groups == before.user().groups
            && self.privileges() == before.privileges()
            && PermissionTable::ALL.into_iter().all(|table| self.has_same_rows(before, table))
            && self.has_same_reach(before)
            && self.fills_the_same(before)
    }

    // Directories share the trees that a change left alone, which spares most comparisons a walk.
    fn has_same_rows(&self, before: &Access<'_>, table: PermissionTable) -> bool {
        let (tree, old_tree) = (self.directory().items(table.tree()), before.directory().items(table.tree()));
        if std::ptr::eq(tree, old_tree) && self.runs(table).eq(before.runs(table)) {
            return true;
        }
        tree.nodes().iter().zip(0 as Position..).all(|(item, now)| {
            old_tree.position(item.id).is_none_or(|then| self.scope_at(table, now) == before.scope_at(table, then))
        })
    }

    fn has_same_reach(&self, before: &Access<'_>) -> bool {
        let (units, old_units) = (self.directory().units(), before.directory().units());
        let reaches_down =
            || self.runs(PermissionTable::FormView).any(|(_, scope)| scope == Scope::BusinessUnitAndChildren);
        if std::ptr::eq(units, old_units) || !reaches_down() {
            return true;
        }
        units.nodes().iter().zip(0 as Position..).all(|(unit, now)| {
            old_units.position(unit.id).is_none_or(|then| self.scope_needed(now) == before.scope_needed(then))
        })
    }

    fn fills_the_same(&self, before: &Access<'_>) -> bool {
        let tree = ItemTree::Templates;
        let (items, old_items) = (self.directory().items(tree), before.directory().items(tree));
        std::ptr::eq(items, old_items)
            || items.nodes().iter().all(|item| {
                self.can_fill(item) == old_items.get(item.id).is_some_and(|old_item| before.can_fill(old_item))
            })
    }
}
