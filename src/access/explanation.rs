//! Explains the decision on a question. The decision itself always comes from `Access::allows`.

use std::cmp::Reverse;
use std::sync::Arc;

use chrono::{DateTime, Utc};

use super::{Access, Action, FormFacts, Group, Item, PermissionTable, Privilege, Question, Source};

pub struct Explanation {
    /// This is one sentence that an administrator can act on.
    pub reason: String,
    pub sources: Vec<Source>,
    /// These groups give the privilege that the action requires.
    pub groups: Vec<Arc<Group>>,
}

impl Explanation {
    /// Returns the one explanation for anything that is unknown, hidden or another tenant's.
    pub fn not_found() -> Self {
        let reason =
            "The check names something that does not exist or that you cannot see.".to_owned();
        Self { reason, sources: Vec::new(), groups: Vec::new() }
    }

    pub fn new(access: Access, question: &Question) -> Self {
        let table = question.action.table();
        let sources = table.map(|table| access.sources(table, question.row)).unwrap_or_default();
        let item = question.item(access.directory());
        let explainer =
            Explainer { access, question, item, sources: &sources, who: &access.user().name };
        let (reason, privilege) = explainer.reason();
        let groups = privilege.map(|privilege| access.groups_giving(privilege)).unwrap_or_default();
        Self { reason, sources, groups }
    }
}

struct Explainer<'a> {
    access: Access<'a>,
    question: &'a Question,
    item: &'a Item,
    sources: &'a [Source],
    who: &'a str,
}

/// A sentence, and the privilege whose groups are listed beside it.
type Reason = (String, Option<Privilege>);

impl Explainer<'_> {
    fn reason(&self) -> Reason {
        if !self.access.user().active {
            return (
                format!("{} is inactive, and an inactive user can do nothing.", self.who),
                None,
            );
        }
        match (self.question.action, self.question.form.as_deref()) {
            (Action::ReviewForm, Some(form)) => (self.review(form), Some(Privilege::FormApprove)),
            (_, Some(form)) => self.view_form(form),
            (Action::FillForm, _) => (self.fill(), Some(Privilege::FormCreate)),
            (Action::ViewTemplate, _) => {
                self.template("read", self.access.privilege_to_read(self.item))
            }
            (Action::EditTemplate, _) => {
                self.template("edit", self.access.privilege_to_edit(self.item))
            }
            (Action::ViewReport, _) => (self.grant(PermissionTable::ReportView), None),
            (Action::CreateAlert, _) => (self.grant(PermissionTable::AlertCreate), None),
            _ => (self.grant(PermissionTable::FormView), None),
        }
    }

    fn grant(&self, table: PermissionTable) -> String {
        let (who, item, table_name) = (self.who, &self.item.name, table.as_str());
        let winners = self.sources.iter().filter(|source| source.wins);
        let Some(source) = winners.min_by_key(|source| self.access.longest_first(&source.group))
        else {
            return format!(
                "None of {who}'s groups has {table_name} on \"{item}\" or on a row above it."
            );
        };
        let mut reason = format!(
            "The group {} gives {who} {table_name} on \"{item}\"",
            self.access.name_of(&source.group)
        );
        if table == PermissionTable::FormView {
            reason += &format!(" at {}", table.label(source.scope));
        }
        if source.item.id != self.item.id {
            reason += &format!(", inherited from \"{}\"", source.item.name);
        }
        if let Some((above, scope)) =
            source.overrides.first().filter(|(_, scope)| *scope != source.scope)
        {
            reason += &format!(", overriding its {} on \"{}\"", table.label(*scope), above.name);
        }
        let units = self.access.directory().units();
        if let (Some(unit), Some(own_unit)) = (self.question.unit, self.access.own_unit()) {
            let needed = self.access.scope_needed(unit);
            let (unit, own_unit) = (&units.at(unit).name, &units.at(own_unit).name);
            reason += &if source.scope >= needed {
                format!(", which reaches \"{unit}\"")
            } else {
                format!(
                    ", but reaching \"{unit}\" from \"{own_unit}\" takes the scope {}",
                    table.label(needed)
                )
            };
        }
        reason + "."
    }

    fn template(&self, verb: &str, privilege: Option<Privilege>) -> Reason {
        let (who, item) = (self.who, &self.item.name);
        let creator = self.item.template.as_ref().map(|facts| facts.created_by);
        let is_own = creator == Some(self.access.user().id);
        let needed = if self.question.action == Action::ViewTemplate {
            "TEMPLATE_VIEW or TEMPLATE_EDIT"
        } else {
            "TEMPLATE_EDIT"
        };
        let reason = match privilege {
            Some(Privilege::TemplateCreate) => {
                format!(
                    "{who} created \"{item}\" and may {verb} it under {}.",
                    self.privilege_source(Privilege::TemplateCreate)
                )
            }
            Some(privilege) => format!(
                "{who} may {verb} every template under {}.",
                self.privilege_source(privilege)
            ),
            None if !self.access.holds(Privilege::TemplateCreate) => {
                format!("None of {who}'s groups has {needed}.")
            }
            None if is_own => {
                format!(
                    "\"{item}\" has been published, so editing it takes {needed}, which {who} lacks."
                )
            }
            None => {
                format!(
                    "TEMPLATE_CREATE covers only one's own templates, and none of {who}'s groups has {needed}."
                )
            }
        };
        (reason, privilege)
    }

    fn fill(&self) -> String {
        let (who, item, facts) = (self.who, &self.item.name, self.item.template.as_ref());
        let missing = [
            (
                !self.access.holds(Privilege::FormCreate),
                format!("none of {who}'s groups has FORM_CREATE"),
            ),
            (
                facts.is_some_and(|facts| facts.published_version.is_none()),
                "it is not published".to_owned(),
            ),
            (facts.is_some_and(|facts| facts.archived), "it is archived".to_owned()),
            (
                facts.is_some_and(|facts| !self.access.is_named_filler(facts)),
                format!(
                    "its \"who can fill out this form\" list names neither {who} nor any of their groups"
                ),
            ),
        ];
        let missing = missing.into_iter().filter(|(is_missing, _)| *is_missing);
        let missing: Vec<_> = missing.map(|(_, what)| what).collect();
        if !missing.is_empty() {
            return format!("{who} cannot fill out \"{item}\": {}.", missing.join(", and "));
        }
        let filler_groups = facts.map_or(&[][..], |facts| &facts.filler_groups);
        let named = self.access.groups().filter(|group| filler_groups.contains(&group.id));
        let named = named.min_by_key(|group| self.access.longest_first(group));
        let named = named.map_or("them".to_owned(), |group| {
            format!("their group {}", self.access.name_of(group))
        });
        format!(
            "{who} has {}, and \"{item}\" names {named} among those who can fill it out.",
            self.privilege_source(Privilege::FormCreate)
        )
    }

    fn view_form(&self, form: &FormFacts) -> Reason {
        let (who, approve) = (self.who, Privilege::FormApprove);
        if self.access.has_form_in_scope(form) {
            (self.grant(PermissionTable::FormView), None)
        } else if self.access.is_author(form) {
            (format!("{who} wrote this form, and authors always see their own."), None)
        } else if self.access.sees_as_approver(form) {
            (
                format!(
                    "The form has reached {who} as an approver, and they have {}.",
                    self.privilege_source(approve)
                ),
                Some(approve),
            )
        } else if form.is_draft {
            ("The form is a draft, which only its author sees.".to_owned(), None)
        } else if form.reached.contains(&self.access.user().id) {
            (
                format!(
                    "The form has reached {who} as an approver, but none of their groups has FORM_APPROVE."
                ),
                None,
            )
        } else {
            (self.grant(PermissionTable::FormView), None)
        }
    }

    fn review(&self, form: &FormFacts) -> String {
        let (who, user) = (self.who, self.access.user().id);
        match form.current_approver {
            _ if self.access.can_review_form(form) => {
                format!(
                    "The form waits for {who}, who has {}.",
                    self.privilege_source(Privilege::FormApprove)
                )
            }
            _ if form.author == user => {
                format!("{who} wrote this form, and nobody approves their own.")
            }
            _ if !self.access.holds(Privilege::FormApprove) => {
                format!("None of {who}'s groups has FORM_APPROVE.")
            }
            Some(_) => format!("The form waits for another approver; it is not {who}'s turn."),
            None => "The form is not waiting for approval.".to_owned(),
        }
    }

    /// Returns a phrase such as `FORM_CREATE from the group "Crew"`.
    fn privilege_source(&self, privilege: Privilege) -> String {
        let groups = self.access.groups_giving(privilege);
        let group = groups.iter().min_by_key(|group| self.access.longest_first(group));
        let group = group.map(|group| self.access.name_of(group)).unwrap_or_default();
        format!("{} from the group {group}", privilege.as_str())
    }
}

impl Access<'_> {
    /// Returns the group's name in quotes, and the end of the user's membership if it has one.
    pub(super) fn name_of(&self, group: &Group) -> String {
        match self.user().membership_end(group.id) {
            Some(end) => {
                format!("\"{}\" (until {})", group.name, end.format("%Y-%m-%d %H:%M:%S UTC"))
            }
            None => format!("\"{}\"", group.name),
        }
    }

    /// Of groups that give the same, a reason names the one that lasts longest, so that it shows no end that does not matter.
    pub(super) fn longest_first(&self, group: &Group) -> Reverse<DateTime<Utc>> {
        Reverse(self.user().membership_end(group.id).unwrap_or(DateTime::<Utc>::MAX_UTC))
    }
}
