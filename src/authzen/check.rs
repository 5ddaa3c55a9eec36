//! Turns an action and a resource into a check of `checks` or of `resources`, and has them decide it.

use std::iter::zip;

use super::built_in::{BuiltInType, UNIT_PROPERTY};
use super::names;
use super::protocol::{Decision, Entity, Fact};
use crate::access::Explanation;
use crate::auth::Viewer;
use crate::checks;
use crate::resources::checks::{self as resource_checks, ResourceCheck, ResourceDecision};
use crate::support::error::Result;
use crate::support::ids::UserId;

pub enum Check {
    BuiltIn(checks::Check),
    Resource(ResourceCheck),
    /// This gives a no, as for an action that a built-in type lacks.
    Unknown,
}

pub enum Outcome {
    BuiltIn(checks::Decision),
    Resource(ResourceDecision),
    Unknown,
}

impl Check {
    /// `user` is `None` in a search for subjects.
    pub fn new(viewer: &Viewer, user: Option<UserId>, action: &str, resource: Entity) -> Self {
        let directory = viewer.directory();
        if let Some(built_in) = BuiltInType::find(resource.type_key) {
            let Some(action) = built_in.action(action) else { return Self::Unknown };
            let item = built_in.item(directory, resource.id);
            let unit = names::unit(directory, resource.property(UNIT_PROPERTY));
            return Self::BuiltIn(checks::Check { action, item, unit, user });
        }
        let mut check = ResourceCheck {
            type_key: resource.type_key.to_owned(),
            action: action.to_owned(),
            key: Some(resource.id.to_owned()),
            user,
            ..Default::default()
        };
        if let Some(table) = directory.resource_table(resource.type_key) {
            let definition = &table.definition;
            check.unit = names::unit(directory, resource.property(&definition.unit_property));
            check.owner = names::owner(viewer, resource.property(&definition.owner_property));
            check.parent_key = match resource.property(&definition.parent_property) {
                Fact::Absent => None,
                Fact::Name(key) => Some(key.into_owned()),
                // No resource has the empty key.
                Fact::Other => Some(String::new()),
            };
        }
        Self::Resource(check)
    }
}

/// Decides the checks in order. Each module gets all of its own at once, because they share work, such as the query
/// for forms.
pub async fn decide(viewer: &Viewer, all: Vec<Check>) -> Result<Vec<Outcome>> {
    let (mut built_in, mut of_resources) = (Vec::new(), Vec::new());
    let (mut built_in_places, mut resource_places) = (Vec::new(), Vec::new());
    let mut outcomes = Vec::from_iter(all.iter().map(|_| Outcome::Unknown));
    for (check, place) in all.into_iter().zip(&mut outcomes) {
        match check {
            Check::BuiltIn(check) => {
                built_in.push(check);
                built_in_places.push(place);
            }
            Check::Resource(check) => {
                of_resources.push(check);
                resource_places.push(place);
            }
            Check::Unknown => {}
        }
    }
    for (place, decision) in zip(built_in_places, checks::decide(viewer, &built_in).await?) {
        *place = Outcome::BuiltIn(decision);
    }
    for (place, decision) in zip(resource_places, resource_checks::decide(viewer, of_resources)?) {
        *place = Outcome::Resource(decision);
    }
    Ok(outcomes)
}

impl Outcome {
    pub fn allowed(&self) -> bool {
        match self {
            Self::BuiltIn(decision) => decision.allowed(),
            Self::Resource(decision) => decision.allowed(),
            Self::Unknown => false,
        }
    }

    pub async fn with_reason(&self) -> Result<Decision> {
        let reason = match self {
            Self::BuiltIn(decision) => Box::pin(decision.explain()).await?.reason,
            Self::Resource(decision) => decision.explain().reason,
            Self::Unknown => Explanation::not_found().reason,
        };
        Ok(Decision::new(self.allowed(), reason))
    }
}
