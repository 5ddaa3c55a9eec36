//! Decides which items a user may know of. The ancestors of a visible item are visible too.

use std::sync::{Arc, OnceLock};

use super::{Access, Item, ItemKind, ItemTree, PermissionTable, Position, Privilege, Privileges};
use crate::support::ids::ItemId;

pub struct ItemVisibility<'a> {
    access: Access<'a>,
    privileges: Privileges,
    /// The user wrote, or was asked to review, forms of the templates with these numbers. They must
    /// be sorted.
    templates_with_own_forms: &'a [i32],
    /// This is indexed by `ItemTree` and then by position. It is computed when a container is first
    /// asked about.
    visible: [OnceLock<Vec<bool>>; 2],
}

impl<'a> ItemVisibility<'a> {
    pub fn new(access: Access<'a>, templates_with_own_forms: &'a [i32]) -> Self {
        Self {
            access,
            privileges: access.privileges(),
            templates_with_own_forms,
            visible: Default::default(),
        }
    }

    /// Returns `None` if the item is unknown, hidden from the user or of another kind.
    pub fn item(&self, kind: ItemKind, id: ItemId) -> Option<&'a Arc<Item>> {
        let tree = self.access.directory().items(kind.tree());
        let position = tree.position(id).filter(|position| self.shows(kind.tree(), *position))?;
        Some(tree.at(position)).filter(|item| item.kind == kind)
    }

    pub fn shows(&self, tree: ItemTree, position: Position) -> bool {
        if self.is_directly_visible(tree, position) {
            return true;
        }
        let item = self.access.directory().items(tree).at(position);
        !item.kind.is_leaf() && self.all(tree)[position as usize]
    }

    /// Returns, for each position of the tree, whether its item is visible.
    pub fn all(&self, tree: ItemTree) -> &[bool] {
        self.visible[tree as usize].get_or_init(|| {
            let items = self.access.directory().items(tree);
            let mut visible = vec![false; items.nodes().len()];
            for position in items.subtree(0).rev() {
                if visible[position as usize] || self.is_directly_visible(tree, position) {
                    visible[position as usize] = true;
                    visible[items.parent(position).unwrap_or(0) as usize] = true;
                }
            }
            visible
        })
    }

    /// Returns whether the item is visible for a reason other than a visible descendant.
    fn is_directly_visible(&self, tree: ItemTree, position: Position) -> bool {
        use Privilege::*;
        let holds = |privilege| self.privileges.contains(privilege);
        let has = |table| self.access.scope_at(table, position).is_some();
        if holds(TenantAdministrator) {
            return true;
        }
        let item = self.access.directory().items(tree).at(position);
        match item.kind {
            ItemKind::All => true,
            ItemKind::Folder | ItemKind::Report => {
                holds(ReportAdministrator) || has(PermissionTable::ReportView)
            }
            _ if has(PermissionTable::FormView) || has(PermissionTable::AlertCreate) => true,
            ItemKind::Category => {
                [TemplateView, TemplateCreate, TemplateEdit, TemplateCategoryAdministrator]
                    .into_iter()
                    .any(holds)
            }
            ItemKind::Template => item.template.as_ref().is_some_and(|facts| {
                (holds(ReportAdministrator) && facts.published_version.is_some())
                    || self.templates_with_own_forms.binary_search(&facts.number).is_ok()
                    || self.access.can_read_template(item)
                    || self.access.can_fill(item)
            }),
        }
    }
}
