//! Why the answer to a question is what it is. The answer itself always comes from `Access::allows`.

use std::sync::Arc;

use super::{Access, Action, FormFacts, Group, Item, PermissionTable, Privilege, Question, Source};

pub struct Explanation {
    /// One sentence that an administrator can act on.
    pub reason: String,
    pub sources: Vec<Source>,
    /// The groups that give the privilege which the action rests on.
    pub groups: Vec<Arc<Group>>,
}

impl Explanation {
    /// The same for what is unknown, another tenant's, or hidden.
    pub fn of_nothing() -> Self {
        let reason = "The check names something that does not exist or that you cannot see.".to_owned();
        Self { reason, sources: Vec::new(), groups: Vec::new() }
    }

    pub fn new(access: Access, question: &Question) -> Self {
        let sources = question.action.table().map(|table| access.sources(table, question.row)).unwrap_or_default();
        let item = question.item(access.directory());
        let case = Case { access, question, item, sources: &sources, who: &access.user().name };
        let (reason, privilege) = case.reason();
        let groups = privilege.map(|privilege| access.groups_giving(privilege)).unwrap_or_default();
        Self { reason, sources, groups }
    }
}

struct Case<'a> {
    access: Access<'a>,
    question: &'a Question,
    item: &'a Item,
    sources: &'a [Source],
    who: &'a str,
}

type Reason = (String, Option<Privilege>);

impl Case<'_> {
    fn reason(&self) -> Reason {
        if !self.access.user().active {
            return (format!("{} is inactive, and an inactive user can do nothing.", self.who), None);
        }
        match (self.question.action, self.question.form.as_deref()) {
            (Action::ReviewForm, Some(form)) => (self.review(form), Some(Privilege::FormApprove)),
            (_, Some(form)) => self.view_form(form),
            (Action::FillForm, _) => (self.fill(), Some(Privilege::FormCreate)),
            (Action::ViewTemplate, _) => self.template("read", self.access.reads_template_by(self.item)),
            (Action::EditTemplate, _) => self.template("edit", self.access.edits_template_by(self.item)),
            (Action::ViewReport, _) => (self.grant(PermissionTable::ReportView), None),
            (Action::CreateAlert, _) => (self.grant(PermissionTable::AlertCreate), None),
            _ => (self.grant(PermissionTable::FormView), None),
        }
    }

    fn grant(&self, table: PermissionTable) -> String {
        let (who, item, table_name) = (self.who, &self.item.name, table.as_str());
        let Some(source) = self.sources.first() else {
            return format!("None of {who}'s groups has {table_name} on \"{item}\" or on a row above it.");
        };
        let mut reason = format!("The group \"{}\" gives {who} {table_name} on \"{item}\"", source.group.name);
        if table == PermissionTable::FormView {
            reason += &format!(" at {}", table.label(source.scope));
        }
        if source.item.id != self.item.id {
            reason += &format!(", inherited from \"{}\"", source.item.name);
        }
        if let Some((above, scope)) = source.overrides.first().filter(|(_, scope)| *scope != source.scope) {
            reason += &format!(", overriding its {} on \"{}\"", table.label(*scope), above.name);
        }
        let units = self.access.directory().units();
        if let (Some(unit), Some(home)) = (self.question.unit, self.access.home()) {
            let (needed, unit, home) = (self.access.scope_needed(unit), &units.at(unit).name, &units.at(home).name);
            reason += &if source.scope >= needed {
                format!(", which reaches \"{unit}\"")
            } else {
                format!(", but reaching \"{unit}\" from \"{home}\" takes the scope {}", table.label(needed))
            };
        }
        reason + "."
    }

    fn template(&self, verb: &str, by: Option<Privilege>) -> Reason {
        let (who, item) = (self.who, &self.item.name);
        let is_own = self.item.template.as_ref().is_some_and(|facts| facts.created_by == self.access.user().id);
        let needed = if self.question.action == Action::ViewTemplate {
            "TEMPLATE_VIEW or TEMPLATE_EDIT"
        } else {
            "TEMPLATE_EDIT"
        };
        let reason = match by {
            Some(Privilege::TemplateCreate) => {
                format!("{who} created \"{item}\" and may {verb} it under {}.", self.given(Privilege::TemplateCreate))
            }
            Some(privilege) => format!("{who} may {verb} every template under {}.", self.given(privilege)),
            None if !self.access.holds(Privilege::TemplateCreate) => format!("None of {who}'s groups has {needed}."),
            None if is_own => {
                format!("\"{item}\" has been published, so editing it takes {needed}, which {who} lacks.")
            }
            None => {
                format!("TEMPLATE_CREATE covers only one's own templates, and none of {who}'s groups has {needed}.")
            }
        };
        (reason, by)
    }

    fn fill(&self) -> String {
        let (who, item, facts) = (self.who, &self.item.name, self.item.template.as_ref());
        let missing = [
            (!self.access.holds(Privilege::FormCreate), format!("none of {who}'s groups has FORM_CREATE")),
            (facts.is_some_and(|facts| facts.published_version.is_none()), "it is not published".to_owned()),
            (facts.is_some_and(|facts| facts.archived), "it is archived".to_owned()),
            (
                facts.is_some_and(|facts| !self.access.is_named_filler(facts)),
                format!("its \"who can fill out this form\" list names neither {who} nor any of their groups"),
            ),
        ];
        let missing: Vec<_> = missing.into_iter().filter_map(|(is_missing, what)| is_missing.then_some(what)).collect();
        if !missing.is_empty() {
            return format!("{who} cannot fill out \"{item}\": {}.", missing.join(", and "));
        }
        let named =
            self.access.groups().find(|group| facts.is_some_and(|facts| facts.filler_groups.contains(&group.id)));
        let named = named.map_or("them".to_owned(), |group| format!("their group \"{}\"", group.name));
        format!(
            "{who} has {}, and \"{item}\" names {named} among those who can fill it out.",
            self.given(Privilege::FormCreate)
        )
    }

    fn view_form(&self, form: &FormFacts) -> Reason {
        let (who, approve) = (self.who, Privilege::FormApprove);
        if self.access.has_form_in_scope(form) {
            (self.grant(PermissionTable::FormView), None)
        } else if self.access.is_author(form) {
            (format!("{who} wrote this form, and authors always see their own."), None)
        } else if self.access.was_reached_by(form) {
            (
                format!("The form has reached {who} as an approver, and they have {}.", self.given(approve)),
                Some(approve),
            )
        } else if form.is_draft {
            ("The form is a draft, which only its author sees.".to_owned(), None)
        } else if form.reached.contains(&self.access.user().id) {
            (format!("The form has reached {who} as an approver, but none of their groups has FORM_APPROVE."), None)
        } else {
            (self.grant(PermissionTable::FormView), None)
        }
    }

    fn review(&self, form: &FormFacts) -> String {
        let (who, user) = (self.who, self.access.user().id);
        match form.turn {
            _ if self.access.can_review_form(form) => {
                format!("The form waits for {who}, who has {}.", self.given(Privilege::FormApprove))
            }
            _ if form.author == user => format!("{who} wrote this form, and nobody approves their own."),
            _ if !self.access.holds(Privilege::FormApprove) => format!("None of {who}'s groups has FORM_APPROVE."),
            Some(_) => format!("The form waits for another approver; it is not {who}'s turn."),
            None => "The form is not waiting for approval.".to_owned(),
        }
    }

    /// Such as `FORM_CREATE from the group "Crew"`.
    fn given(&self, privilege: Privilege) -> String {
        let groups = self.access.groups_giving(privilege);
        format!("{} from the group \"{}\"", privilege.as_str(), groups.first().map_or("", |group| &group.name))
    }
}
