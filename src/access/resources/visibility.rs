//! Decides which resources a user may know of. The ancestors of a visible resource are visible too.

use foldhash::HashMap;

use super::{Resource, ResourceTable};
use crate::access::{Access, Grant, Position};
use crate::support::ids::{ResourceId, ResourceTypeId};

/// It remembers what it has worked out, so any number of questions read each resource about once. Use
/// it for one user in one directory.
#[derive(Default)]
pub struct ResourceVisibility {
    /// For rows of the outlines, this has the user's values for all actions together.
    any_action: HashMap<(ResourceTypeId, Position), Grant>,
    /// This says, of resources that hold others, whether any of those is visible.
    holds_visible: HashMap<ResourceId, bool>,
}

impl ResourceVisibility {
    /// Returns whether the user's grants show them a stored resource.
    pub fn shows(&mut self, access: Access, table: &ResourceTable, row: &Resource) -> bool {
        access.has_grants_in(table) && self.shows_by_grants(access, table, row)
    }

    fn shows_by_grants(&mut self, access: Access, table: &ResourceTable, row: &Resource) -> bool {
        let Some(position) = table.outline_position(row) else { return false };
        let value = *self.any_action.entry((row.type_id, position)).or_insert_with(|| {
            let actions = 0..table.definition.actions.len();
            actions
                .map(|action| access.cell_at(table, action, position))
                .fold(Grant::default(), Grant::union)
        });
        // A grant on the row itself covers some of the records inside it.
        if access.grant_reaches_stored(value, row) || access.has_grant_on(table, row) {
            return true;
        }
        let has_no_grant_below = table.outline.tree.at(position).id != row.id;
        let mut children = table.resources.children(row.id).peekable();
        if (value.is_empty() && has_no_grant_below) || children.peek().is_none() {
            return false;
        }
        if let Some(known) = self.holds_visible.get(&row.id) {
            return *known;
        }
        let holds_visible = children.any(|child| self.shows_by_grants(access, table, child));
        self.holds_visible.insert(row.id, holds_visible);
        holds_visible
    }
}
