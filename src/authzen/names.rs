//! How requests and answers name users and units.

use super::protocol::{Entity, Fact};
use crate::access::Privilege::TenantAdministrator;
use crate::access::{Directory, User};
use crate::auth::Viewer;
use crate::support::error::Result;
use crate::support::ids::{Id, UnitId, UserId};
use crate::support::text;

pub const USER_TYPE: &str = "user";

/// Finds whom a question is about. Someone who may not ask about others is refused, whether or not they exist.
pub fn subject(viewer: &Viewer, subject: Entity) -> Result<UserId> {
    let found = if subject.type_key == USER_TYPE { user(viewer, subject.id) } else { None };
    let id = found.unwrap_or(UserId::UNKNOWN);
    viewer.require_self_or_administrator(id)?;
    Ok(id)
}

pub fn owner(viewer: &Viewer, fact: Fact) -> Option<UserId> {
    named_by(fact, |name| user(viewer, name))
}

pub fn unit(directory: &Directory, fact: Fact) -> Option<UnitId> {
    named_by(fact, |name| {
        let by_id = directory.unit(UnitId::parse(name));
        Some(by_id.or_else(|| directory.unit_by_external_id(name))?.id)
    })
}

/// Returns a name for the user that the viewer may read, and that finds the same user again.
pub fn name_of(viewer: &Viewer, user: &User) -> String {
    let is_nobodys_id = |name: &&String| viewer.directory().user(UserId::parse(name)).is_none();
    let external_id = user.external_id.as_ref().filter(|_| may_read_details(viewer, user));
    external_id.filter(is_nobodys_id).cloned().unwrap_or_else(|| user.id.to_string())
}

/// A fact that names nothing is not the same as no fact, because it gives a no.
fn named_by<Tag>(fact: Fact, find: impl FnOnce(&str) -> Option<Id<Tag>>) -> Option<Id<Tag>> {
    match fact {
        Fact::Absent => None,
        Fact::Name(name) => Some(find(&name).unwrap_or(Id::UNKNOWN)),
        Fact::Other => Some(Id::UNKNOWN),
    }
}

/// Finds a user by id, else by external id, else by address. The last two find only those whose details the viewer may
/// read, so that an answer does not tell which exist.
fn user(viewer: &Viewer, name: &str) -> Option<UserId> {
    let directory = viewer.directory();
    if let Some(user) = directory.user(UserId::parse(name)) {
        return Some(user.id);
    }
    let by_address = || {
        let user = directory.user_by_email_key(&text::fold(name))?;
        text::is_same_address(&user.email, name.trim()).then_some(user)
    };
    let user = directory.user_by_external_id(name).or_else(by_address)?;
    may_read_details(viewer, user).then_some(user.id)
}

fn may_read_details(viewer: &Viewer, user: &User) -> bool {
    user.id == viewer.id() || viewer.holds(TenantAdministrator)
}
