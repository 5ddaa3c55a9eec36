//! Which items exist for a user. Whatever shows, the rows above it show too.

use std::sync::{Arc, OnceLock};

use super::{Access, Item, ItemKind, ItemTree, PermissionTable, Position, Privilege, Privileges};
use crate::support::ids::ItemId;

pub struct ItemVisibility<'a> {
    access: Access<'a>,
    privileges: Privileges,
    /// Sorted numbers of the templates whose forms the user wrote or was asked to review.
    through_forms: &'a [i32],
    /// By `ItemTree`, then position. Worked out when a container is first asked about.
    shown: [OnceLock<Vec<bool>>; 2],
}

impl<'a> ItemVisibility<'a> {
    pub fn new(access: Access<'a>, through_forms: &'a [i32]) -> Self {
        Self { access, privileges: access.privileges(), through_forms, shown: Default::default() }
    }

    pub fn item(&self, kind: ItemKind, id: ItemId) -> Option<&'a Arc<Item>> {
        let tree = self.access.directory().items(kind.tree());
        let position = tree.position(id).filter(|position| self.shows(kind.tree(), *position))?;
        Some(tree.at(position)).filter(|item| item.kind == kind)
    }

    pub fn shows(&self, tree: ItemTree, position: Position) -> bool {
        self.shows_for_itself(tree, position)
            || (!self.access.directory().items(tree).at(position).kind.is_leaf() && self.all(tree)[position as usize])
    }

    /// For each position of the tree, whether it shows.
    pub fn all(&self, tree: ItemTree) -> &[bool] {
        self.shown[tree as usize].get_or_init(|| {
            let items = self.access.directory().items(tree);
            let mut shown = vec![false; items.nodes().len()];
            for position in items.subtree(0).rev() {
                if shown[position as usize] || self.shows_for_itself(tree, position) {
                    shown[position as usize] = true;
                    shown[items.parent(position).unwrap_or(0) as usize] = true;
                }
            }
            shown
        })
    }

    fn shows_for_itself(&self, tree: ItemTree, position: Position) -> bool {
        use Privilege::*;
        let holds = |privilege| self.privileges.contains(privilege);
        let has = |table| self.access.scope_at(table, position).is_some();
        if holds(TenantAdministrator) {
            return true;
        }
        let item = self.access.directory().items(tree).at(position);
        match item.kind {
            ItemKind::All => true,
            ItemKind::Folder | ItemKind::Report => holds(ReportAdministrator) || has(PermissionTable::ReportView),
            _ if has(PermissionTable::FormView) || has(PermissionTable::AlertCreate) => true,
            ItemKind::Category => {
                [TemplateView, TemplateCreate, TemplateEdit, TemplateCategoryAdministrator].into_iter().any(holds)
            }
            ItemKind::Template => item.template.as_ref().is_some_and(|facts| {
                (holds(ReportAdministrator) && facts.published_version.is_some())
                    || self.through_forms.binary_search(&facts.number).is_ok()
                    || self.access.can_read_template(item)
                    || self.access.can_fill(item)
            }),
        }
    }
}
