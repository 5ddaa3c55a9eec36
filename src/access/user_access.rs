//! What one user may do.

use std::ops::Deref;
use std::sync::Arc;

use foldhash::HashSet;

use super::directory::Member;
use super::{
    Directory, FormFacts, GroupPermissions, Item, ItemTree, PermissionTable, Position, Privilege, Scope, TemplateFacts,
    User,
};
use crate::support::ids::{GroupId, ItemId, UserId};

#[derive(Clone, Copy)]
pub struct Access<'a> {
    holdings: GroupPermissions<'a>,
    member: &'a Member,
}

impl Directory {
    /// Returns `None` if the user is unknown. An inactive user has an `Access`, which denies everything.
    #[inline]
    pub fn access(&self, user: UserId) -> Option<Access<'_>> {
        self.user_entry(user).map(|member| Access::new(self, member))
    }

    /// Returns the access of these users and of these groups' members, inactive ones included. Each user comes once,
    /// in no particular order.
    pub fn people(&self, users: &[UserId], groups: &[GroupId]) -> Vec<Access<'_>> {
        let members = groups.iter().flat_map(|group| self.members(*group));
        let named: HashSet<&UserId> = users.iter().chain(members).collect();
        named.into_iter().filter_map(|user| self.access(*user)).collect()
    }

    /// Returns every user's access, in no particular order.
    pub fn everyone(&self) -> impl Iterator<Item = Access<'_>> {
        self.user_entries().map(|member| Access::new(self, member))
    }

    /// Returns whether any active user is a Tenant Administrator.
    pub fn has_administrator(&self) -> bool {
        self.everyone().any(|access| access.holds(Privilege::TenantAdministrator))
    }
}

impl<'a> Deref for Access<'a> {
    type Target = GroupPermissions<'a>;

    #[inline]
    fn deref(&self) -> &GroupPermissions<'a> {
        &self.holdings
    }
}

impl<'a> Access<'a> {
    #[inline]
    fn new(directory: &'a Directory, member: &'a Member) -> Self {
        Self { holdings: GroupPermissions { directory, slots: &member.slots }, member }
    }

    pub fn user(&self) -> &'a Arc<User> {
        &self.member.user
    }

    #[inline]
    pub fn home(&self) -> Option<Position> {
        self.directory.units().position_of_number(self.member.unit_no)
    }

    /// The narrowest scope that reaches a unit from the user's own.
    #[inline]
    pub fn scope_needed(&self, unit: Position) -> Scope {
        match self.home() {
            Some(home) if home == unit => Scope::BusinessUnit,
            Some(home) if self.directory.units().subtree(home).contains(&unit) => Scope::BusinessUnitAndChildren,
            _ => Scope::Organization,
        }
    }

    /// Whether FORM_VIEW covers a form with these numbers. A unit that is gone is within Organization alone.
    pub fn reaches(&self, template_no: i32, unit_no: i32) -> bool {
        let Some(template) = self.directory.items(ItemTree::Templates).position_of_number(template_no) else {
            return false;
        };
        let unit = self.directory.units().position_of_number(unit_no);
        let needed = unit.map_or(Scope::Organization, |unit| self.scope_needed(unit));
        self.scope_at(PermissionTable::FormView, template) >= Some(needed)
    }

    #[inline]
    pub fn can_view_report(&self, report: ItemId) -> bool {
        self.has(PermissionTable::ReportView, report)
    }

    pub fn can_create_alert(&self, template: ItemId) -> bool {
        self.has(PermissionTable::AlertCreate, template)
    }

    pub fn can_read_template(&self, template: &Item) -> bool {
        self.reads_template_by(template).is_some()
    }

    pub(super) fn reads_template_by(&self, template: &Item) -> Option<Privilege> {
        let own = template.template.as_ref()?.created_by == self.user().id;
        let ways = [Privilege::TemplateView, Privilege::TemplateEdit].into_iter();
        ways.chain(own.then_some(Privilege::TemplateCreate)).find(|privilege| self.holds(*privilege))
    }

    /// Editing and publishing. Moving and archiving take TEMPLATE_EDIT itself.
    pub fn can_edit_template(&self, template: &Item) -> bool {
        self.edits_template_by(template).is_some()
    }

    pub(super) fn edits_template_by(&self, template: &Item) -> Option<Privilege> {
        let facts = template.template.as_ref()?;
        let own_draft = facts.created_by == self.user().id && facts.published_version.is_none();
        let ways = [Privilege::TemplateEdit].into_iter();
        ways.chain(own_draft.then_some(Privilege::TemplateCreate)).find(|privilege| self.holds(*privilege))
    }

    pub fn can_fill(&self, template: &Item) -> bool {
        let open_to_user =
            |facts: &TemplateFacts| facts.published_version.is_some() && !facts.archived && self.is_named_filler(facts);
        self.holds(Privilege::FormCreate) && template.template.as_ref().is_some_and(open_to_user)
    }

    pub(super) fn is_named_filler(&self, facts: &TemplateFacts) -> bool {
        facts.filler_users.binary_search(&self.user().id).is_ok()
            || self.groups().any(|group| facts.filler_groups.contains(&group.id))
    }

    /// By any route: authorship, scope or review.
    pub fn can_view_form(&self, form: &FormFacts) -> bool {
        self.is_author(form) || self.has_form_in_scope(form) || self.was_reached_by(form)
    }

    pub fn can_review_form(&self, form: &FormFacts) -> bool {
        form.turn == Some(self.user().id) && !self.is_author(form) && self.was_reached_by(form)
    }

    pub(super) fn is_author(&self, form: &FormFacts) -> bool {
        self.user().active && form.author == self.user().id
    }

    pub(super) fn has_form_in_scope(&self, form: &FormFacts) -> bool {
        !form.is_draft && form.unit_no.is_some_and(|unit| self.reaches(form.template_no, unit))
    }

    pub(super) fn was_reached_by(&self, form: &FormFacts) -> bool {
        !form.is_draft && form.reached.contains(&self.user().id) && self.holds(Privilege::FormApprove)
    }
}
