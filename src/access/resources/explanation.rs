//! Explains the decision on a resource. The decision itself always comes from `Access::allows_resource`.

use super::{CellSource, ResourceQuestion, Unknown};
use crate::access::{Access, Explanation, Node};

pub struct ResourceExplanation {
    /// This is one sentence that an administrator can act on.
    pub reason: String,
    pub sources: Vec<CellSource>,
}

impl ResourceExplanation {
    pub fn not_found() -> Self {
        Self { reason: Explanation::not_found().reason, sources: Vec::new() }
    }

    /// Every user may know the types, units and users, so those are told apart. A parent may be hidden.
    pub fn unknown(part: Unknown) -> Self {
        let reason = match part {
            Unknown::Type => "No resource type has that key.",
            Unknown::Action => "The resource type has no such action.",
            Unknown::Unit => "The record's business unit was not found.",
            Unknown::Owner => "The record's owner was not found.",
            Unknown::Parent => return Self::not_found(),
        };
        Self { reason: reason.to_owned(), sources: Vec::new() }
    }

    /// `row_name` is what the reason calls the question's row.
    pub fn new(access: Access, question: &ResourceQuestion, row_name: &str) -> Self {
        let sources = access.cell_sources(question.table, question.action, question.row);
        Self { reason: reason(access, question, row_name, &sources), sources }
    }
}

fn reason(
    access: Access,
    question: &ResourceQuestion,
    row_name: &str,
    sources: &[CellSource],
) -> String {
    let (who, row) = (&access.user().name, question.row);
    if !access.user().active {
        return format!("{who} is inactive, and an inactive user can do nothing.");
    }
    let action = &question.table.definition.actions[question.action].key;
    let what = format!(
        "{action} on {}\"{}\"",
        if question.is_stored { "" } else { "records in " },
        row_name
    );

    let needed = access.scope_needed_for(question.unit);
    let is_owner = question.owner == Some(access.user().id);
    let in_scope = |source: &CellSource| source.grant.scope >= Some(needed);
    // A grant that allows it is named first. Among equals, so is the one that lasts longest.
    let rank = |source: &&CellSource| {
        let allows = in_scope(source) || (source.grant.own && is_owner);
        (!allows, !source.wins, access.longest_first(&source.group))
    };
    let Some(source) = sources.iter().min_by_key(rank) else {
        let above = if row.is_all() { "" } else { " or on a row above it" };
        return format!("None of {who}'s groups has {what}{above}.");
    };

    let label = source.grant.label().unwrap_or_default();
    let mut reason =
        format!("The group {} gives {who} {what} at {label}", access.name_of(&source.group));
    if source.row.id != row.id {
        reason += &format!(", inherited from \"{}\"", source.row.name());
    }
    if let Some((above, grant)) =
        source.overrides.first().filter(|(_, grant)| *grant != source.grant)
    {
        let label = grant.label().unwrap_or_default();
        reason += &format!(", overriding its {label} on \"{}\"", above.name());
    }

    let name = |unit| &access.directory().units().at(unit).name;
    if in_scope(source) {
        let reach = question.unit.map(|unit| format!(", which reaches \"{}\"", name(unit)));
        return format!("{reason}{}.", reach.unwrap_or_default());
    }
    if source.grant.own && is_owner {
        return format!("{reason}, and {who} is the owner.");
    }
    let total = access.cell_for(question);
    let not_the_owner = total.own.then(|| format!("{who} is not the owner"));
    let out_of_scope = total.scope.map(|_| match question.unit.zip(access.own_unit()) {
        Some((unit, own_unit)) => {
            format!(
                "reaching \"{}\" from \"{}\" takes the scope {}",
                name(unit),
                name(own_unit),
                needed.label()
            )
        }
        None => "only the scope Organization reaches what has no business unit".to_owned(),
    });
    let missing = Vec::from_iter(out_of_scope.into_iter().chain(not_the_owner));
    format!("{reason}, but {}.", missing.join(", and "))
}
