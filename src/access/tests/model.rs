//! The rules of `docs/permissions.md`, written as directly as possible and with none of the
//! resolver's logic.

use super::world::{ITEMS, TestGroup, World, kind};
use crate::access::PermissionTable::{self, *};
use crate::access::Privilege::{self, *};
use crate::access::{ItemKind, Scope};

/// Returns the node and then its ancestors, up to the root at index 0.
pub fn upwards(node: usize, parent: impl Fn(usize) -> usize) -> Vec<usize> {
    std::iter::successors(Some(node), |node| (*node != 0).then(|| parent(*node))).collect()
}

impl World {
    fn item_and_ancestors(&self, item: usize) -> Vec<usize> {
        upwards(item, |item| self.items[item].parent)
    }

    /// An inactive user's groups count for nothing.
    pub fn groups_of(&self, user: usize) -> impl Iterator<Item = &TestGroup> {
        let user = &self.users[user];
        user.groups.iter().filter(|_| user.active).map(|group| &self.groups[*group])
    }

    pub fn holds(&self, user: usize, privilege: Privilege) -> bool {
        self.groups_of(user).any(|group| group.privileges.contains(&privilege))
    }

    pub fn nearest_grant(
        &self,
        group: &TestGroup,
        table: PermissionTable,
        item: usize,
    ) -> Option<Scope> {
        let mut rows = self.item_and_ancestors(item).into_iter();
        rows.find_map(|row| group.grants.get(&(table, row)).copied())
    }

    pub fn scope(&self, user: usize, table: PermissionTable, item: usize) -> Option<Scope> {
        self.groups_of(user).filter_map(|group| self.nearest_grant(group, table, item)).max()
    }

    pub fn sees_forms(&self, user: usize, item: usize, unit: usize) -> bool {
        let own_unit = self.users[user].unit;
        match self.scope(user, FormView, item) {
            None => false,
            Some(Scope::BusinessUnit) => unit == own_unit,
            Some(Scope::BusinessUnitAndChildren) => {
                upwards(unit, |unit| self.unit_parents[unit]).contains(&own_unit)
            }
            Some(Scope::Organization) => true,
        }
    }

    pub fn reads(&self, user: usize, template: usize) -> bool {
        let is_own = self.items[template].creator == user;
        self.holds(user, TemplateView)
            || self.holds(user, TemplateEdit)
            || (is_own && self.holds(user, TemplateCreate))
    }

    pub fn edits(&self, user: usize, template: usize) -> bool {
        let template = &self.items[template];
        let is_own_draft = template.creator == user && !template.published;
        self.holds(user, TemplateEdit) || (is_own_draft && self.holds(user, TemplateCreate))
    }

    pub fn fills(&self, user: usize, template: usize) -> bool {
        let (template, groups) = (&self.items[template], &self.users[user].groups);
        let names_a_group = template.filler_groups.iter().any(|group| groups.contains(group));
        let is_named = template.filler_users.contains(&user) || names_a_group;
        self.holds(user, FormCreate) && template.published && !template.archived && is_named
    }

    /// `with_own_forms` lists the templates whose forms the user wrote or was asked to review.
    pub fn sees_item(&self, user: usize, item: usize, with_own_forms: &[usize]) -> bool {
        let holds = |privilege| self.holds(user, privilege);
        let has = |table| self.scope(user, table, item).is_some();
        let sees_for_its_own_sake = match kind(item) {
            ItemKind::All => true,
            ItemKind::Folder | ItemKind::Report => has(ReportView) || holds(ReportAdministrator),
            _ if has(FormView) || has(AlertCreate) => true,
            ItemKind::Category => {
                [TemplateView, TemplateCreate, TemplateEdit, TemplateCategoryAdministrator]
                    .into_iter()
                    .any(holds)
            }
            ItemKind::Template => {
                self.reads(user, item)
                    || self.fills(user, item)
                    || with_own_forms.contains(&item)
                    || (self.items[item].published && holds(ReportAdministrator))
            }
        };
        let mut children = ITEMS.skip(1).filter(|child| self.items[*child].parent == item);
        holds(TenantAdministrator)
            || sees_for_its_own_sake
            || children.any(|child| self.sees_item(user, child, with_own_forms))
    }
}
