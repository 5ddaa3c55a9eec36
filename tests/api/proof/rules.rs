//! Who may do what.

use std::collections::BTreeSet;

use super::model::*;

impl Form {
    pub fn has_reached(&self, user: &str) -> bool {
        self.status != "DRAFT"
            && self.approvers.iter().take(self.approvals + 1).any(|approver| approver == user)
    }

    pub fn turn(&self) -> Option<&Id> {
        self.approvers.get(self.approvals).filter(|_| self.status == "PENDING")
    }
}

impl Group {
    pub fn grant_on(&self, table: Word, item: &str) -> Option<&Grant> {
        self.grants.iter().find(|grant| grant.table == table && grant.item == item)
    }
}

impl World {
    /// An inactive user has the use of none.
    pub fn groups_of(&self, user: &str) -> Vec<&Group> {
        let is_active = self.user(user).active;
        self.groups
            .iter()
            .filter(|group| is_active && group.members.iter().any(|member| member == user))
            .collect()
    }

    pub fn holds(&self, user: &str, privilege: Word) -> bool {
        self.groups_of(user).iter().any(|group| group.privileges.contains(privilege))
    }

    pub fn holders(&self, privilege: Word) -> Vec<Id> {
        self.user_ids(|user| self.holds(&user.id, privilege))
    }

    /// Inside one group, the nearest grant decides.
    pub fn deciding<'a>(&self, group: &'a Group, table: Word, item: &str) -> Option<&'a Grant> {
        self.upwards(item).into_iter().find_map(|row| group.grant_on(table, row))
    }

    /// Across groups, the most permissive answer wins.
    pub fn given_by(&self, groups: &[&Group], table: Word, item: &str) -> Option<Given> {
        groups
            .iter()
            .filter_map(|group| self.deciding(group, table, item))
            .map(|grant| grant.given)
            .max()
    }

    pub fn given(&self, user: &str, table: Word, item: &str) -> Option<Given> {
        self.given_by(&self.groups_of(user), table, item)
    }

    /// The units in which the user sees a row's forms.
    pub fn units_reached(&self, user: &str, item: &str) -> BTreeSet<Id> {
        self.units_in_scope(user, self.given(user, "FORM_VIEW", item))
    }

    pub fn units_in_scope(&self, user: &str, given: Option<Given>) -> BTreeSet<Id> {
        let home = &self.user(user).unit;
        let is_reached = |unit: &Id| match given {
            None => false,
            Some(Given::OwnUnit) => unit == home,
            Some(Given::WithChildren) => self.is_within(unit, home),
            Some(_) => true,
        };
        self.ids(Kind::Unit).into_iter().filter(is_reached).collect()
    }

    pub fn reads(&self, user: &str, template: &Node) -> bool {
        self.holds(user, "TEMPLATE_VIEW")
            || self.holds(user, "TEMPLATE_EDIT")
            || (self.holds(user, "TEMPLATE_CREATE") && template.creator == user)
    }

    pub fn edits(&self, user: &str, template: &Node) -> bool {
        self.holds(user, "TEMPLATE_EDIT")
            || (self.holds(user, "TEMPLATE_CREATE")
                && template.creator == user
                && !template.published)
    }

    pub fn fills(&self, user: &str, template: &Node) -> bool {
        let is_named = template.filler_users.iter().any(|filler| filler == user)
            || self.groups_of(user).iter().any(|group| template.filler_groups.contains(&group.id));
        self.holds(user, "FORM_CREATE") && is_named && template.published && !template.archived
    }

    pub fn sees_form(&self, user: &str, form: &Form) -> bool {
        let is_in_scope =
            || self.units_reached(user, &form.template).contains(form.unit.as_ref().unwrap());
        self.sees_form_without_a_scope(user, form) || (form.status != "DRAFT" && is_in_scope())
    }

    fn sees_form_without_a_scope(&self, user: &str, form: &Form) -> bool {
        (form.author == user && self.user(user).active)
            || (form.has_reached(user) && self.holds(user, "FORM_APPROVE"))
    }

    pub fn reviews(&self, user: &str, form: &Form) -> bool {
        form.turn().is_some_and(|turn| turn == user) && self.holds(user, "FORM_APPROVE")
    }

    pub fn voids(&self, user: &str, form: &Form) -> bool {
        let administers = self.holds(user, ADMINISTRATOR) && self.sees_form(user, form);
        let approved_last = form.approvers.last().is_some_and(|last| last == user);
        match form.status {
            "COMPLETED" => administers || form.author == user,
            "APPROVED" => administers || (approved_last && self.holds(user, "FORM_APPROVE")),
            _ => false,
        }
    }

    pub fn is_row(&self, table: Word, item: &str) -> bool {
        item == ALL
            || self
                .node(item)
                .is_some_and(|node| node.kind.container() == Kind::container_in(table))
    }

    pub fn allows(&self, user: &str, action: Word, item: &str, unit: Option<&Id>) -> bool {
        let has = |table| self.is_row(table, item) && self.given(user, table, item).is_some();
        let template = self.find(Kind::Template, item);
        match action {
            "VIEW_FORMS" => {
                has("FORM_VIEW")
                    && unit.is_none_or(|unit| self.units_reached(user, item).contains(unit))
            }
            "VIEW_REPORT" => has("REPORT_VIEW"),
            "CREATE_ALERT" => has("ALERT_CREATE"),
            "VIEW_TEMPLATE" => template.is_some_and(|template| self.reads(user, template)),
            "EDIT_TEMPLATE" => template.is_some_and(|template| self.edits(user, template)),
            "FILL_FORM" => template.is_some_and(|template| self.fills(user, template)),
            "VIEW_FORM" => self.form(item).is_some_and(|form| self.sees_form(user, form)),
            "REVIEW_FORM" => self.form(item).is_some_and(|form| self.reviews(user, form)),
            _ => panic!("{action} is no action"),
        }
    }

    /// Whether the item's name shows to the user.
    pub fn shows(&self, user: &str, item: &str) -> bool {
        let Some(node) = self.node(item) else { return item == ALL };
        let holds = |privilege| self.holds(user, privilege);
        let has = |table| self.given(user, table, item).is_some();
        let shows_a_child =
            || self.children(node.kind, item).iter().any(|child| self.shows(user, &child.id));
        holds(ADMINISTRATOR)
            || match node.kind {
                Kind::Unit => true,
                Kind::Report => has("REPORT_VIEW") || holds("REPORT_ADMINISTRATOR"),
                Kind::Folder => {
                    has("REPORT_VIEW") || holds("REPORT_ADMINISTRATOR") || shows_a_child()
                }
                Kind::Category => {
                    [
                        "TEMPLATE_VIEW",
                        "TEMPLATE_CREATE",
                        "TEMPLATE_EDIT",
                        "TEMPLATE_CATEGORY_ADMINISTRATOR",
                    ]
                    .into_iter()
                    .any(holds)
                        || has("FORM_VIEW")
                        || has("ALERT_CREATE")
                        || shows_a_child()
                }
                Kind::Template => {
                    self.reads(user, node)
                        || self.fills(user, node)
                        || has("FORM_VIEW")
                        || has("ALERT_CREATE")
                        || (node.published && holds("REPORT_ADMINISTRATOR"))
                        || (self.forms.iter()).any(|form| {
                            form.template == item && self.sees_form_without_a_scope(user, form)
                        })
                }
            }
    }
}
