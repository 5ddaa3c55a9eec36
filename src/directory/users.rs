//! Users. They are deactivated, never deleted, so their history stays.

use std::sync::Arc;

use diesel::{ExpressionMethods, QueryDsl};
use serde_json::{Value, json};

use super::audit::Event;
use super::memberships::{self, MAX_GROUPS_OF_A_USER};
use super::{Change, groups, units, written};
use crate::access::Privilege::{self, TenantAdministrator};
use crate::access::{Comparison, Directory, User};
use crate::auth::{Viewer, passwords};
use crate::db::Tx;
use crate::db::schema::{credentials, users};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, TenantId, UnitId, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text::{self, Name, Search};

pub const MAX_USERS: usize = 250_000;

pub struct NewUser {
    pub name: String,
    pub email: String,
    pub unit: UnitId,
    pub password: Option<String>,
    pub groups: Vec<GroupId>,
    pub supervisor: Option<UserId>,
}

#[derive(Default)]
pub struct UserUpdate {
    pub name: Option<String>,
    pub email: Option<String>,
    pub unit: Option<UnitId>,
    pub groups: Option<Vec<GroupId>>,
    pub supervisor: Option<Option<UserId>>,
    pub active: Option<bool>,
}

pub fn find<'a>(directory: &'a Directory, field: &str, id: UserId) -> Result<&'a Arc<User>> {
    directory.user(id).ok_or_else(|| Error::not_found("user").at(field))
}

/// Sorted by id, each once.
pub fn find_all<'a>(directory: &'a Directory, field: &str, ids: &[UserId]) -> Result<Vec<&'a Arc<User>>> {
    text::bounded_list(field, ids.len(), text::MAX_LIST_ENTRIES)?;
    std::collections::BTreeSet::from_iter(ids).into_iter().map(|id| find(directory, field, *id)).collect()
}

pub fn list(
    viewer: &Viewer,
    search: Option<&str>,
    include_inactive: bool,
    request: PageRequest,
) -> Result<Page<Arc<User>>> {
    // Addresses are guarded, so a search must not test them for anyone else.
    let (search, sees_addresses) = (Search::new(search)?, viewer.holds(TenantAdministrator));
    let matches = |user: &User| search.matches(&user.key) || (sees_addresses && search.matches(&user.email_key));
    request
        .by_name("users", viewer.directory().users().filter(|user| (user.active || include_inactive) && matches(user)))
}

/// The supervisors, or the approvers.
pub fn holding(
    viewer: &Viewer,
    privilege: Privilege,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<Arc<User>>> {
    let search = Search::new(search)?;
    let holders = viewer.directory().everyone().filter(|access| access.holds(privilege)).map(|access| access.user());
    request.by_name("users", holders.filter(|user| search.matches(&user.key)))
}

/// The active ones.
pub fn in_unit(
    viewer: &Viewer,
    unit: UnitId,
    include_descendants: bool,
    request: PageRequest,
) -> Result<Page<Arc<User>>> {
    let at = units::position(viewer.directory(), "id", unit)?;
    let units = if include_descendants { viewer.directory().units().subtree(at) } else { at..at + 1 };
    let there = viewer.directory().everyone().filter(|access| access.home().is_some_and(|home| units.contains(&home)));
    request.by_name("users", there.map(|access| access.user()).filter(|user| user.active))
}

pub async fn create(viewer: &Viewer, new: NewUser) -> Result<Arc<User>> {
    viewer.require(TenantAdministrator)?;
    let blank = blank(text::name("name", &new.name)?, text::email("email", &new.email)?, new.unit);
    // Hashed before the lock is taken, so that other writers do not wait for it.
    let hash = match &new.password {
        Some(password) => Some(passwords::hash("password", password).await?),
        None => None,
    };

    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    if directory.user_count() >= MAX_USERS {
        return Err(Error::limit(format!("A tenant has at most {MAX_USERS} users.")));
    }
    let rest = UserUpdate {
        unit: Some(new.unit),
        groups: Some(new.groups),
        supervisor: Some(new.supervisor),
        ..Default::default()
    };
    let user = plan(&directory, &blank, rest)?;
    insert(&mut change.tx, directory.tenant.id, &user, hash).await?;
    memberships::write(&mut change.tx, &groups_only_of(&user, &blank), &[]).await?;
    change.audit(Event::new("user.created", user.id, &user.name).after(described(&directory, &user))).await?;
    written(change.commit().await?.user(user.id))
}

pub async fn update(viewer: &Viewer, id: UserId, update: UserUpdate) -> Result<Arc<User>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let before = find(&directory, "id", id)?;
    let after = plan(&directory, before, update)?;

    let values = (
        users::name.eq(&after.name),
        users::email.eq(&after.email),
        users::email_key.eq(&after.email_key),
        users::active.eq(after.active),
        users::unit_id.eq(after.unit.uuid()),
        users::supervisor_id.eq(after.supervisor.map(UserId::uuid)),
    );
    let row = users::table.find((directory.tenant.id.uuid(), id.uuid()));
    change.tx.execute(diesel::update(row).set(values)).await.map_err(taken_address)?;
    memberships::write(&mut change.tx, &groups_only_of(&after, before), &groups_only_of(before, &after)).await?;

    let widened = id == viewer.id() && Comparison::new(&directory, &change.directory_now().await?).gains(id);
    let event = Event::new("user.updated", id, &after.name).before(described(&directory, before));
    change.audit(event.after(described(&directory, &after)).widening_own_access(widened)).await?;
    written(change.commit().await?.user(id))
}

/// The user as the update would leave them.
pub(super) fn plan(directory: &Directory, before: &User, update: UserUpdate) -> Result<User> {
    let mut user = User { active: update.active.unwrap_or(before.active), ..before.clone() };
    if let Some(name) = update.name {
        Name { text: user.name, key: user.key } = text::name("name", &name)?;
    }
    if let Some(email) = update.email {
        Name { text: user.email, key: user.email_key } = text::email("email", &email)?;
    }
    if let Some(unit) = update.unit {
        units::position(directory, "businessUnitId", unit)?;
        user.unit = unit;
    }
    if let Some(groups) = update.groups {
        text::bounded_list("groupIds", groups.len(), MAX_GROUPS_OF_A_USER)?;
        user.groups = groups::find_all(directory, "groupIds", &groups)?.iter().map(|group| group.id).collect();
    }
    if let Some(supervisor) = update.supervisor.filter(|supervisor| *supervisor != before.supervisor) {
        supervisor.map_or(Ok(()), |supervisor| check_supervisor(directory, user.id, supervisor))?;
        user.supervisor = supervisor;
    }
    Ok(user)
}

fn check_supervisor(directory: &Directory, user: UserId, supervisor: UserId) -> Result<()> {
    let name = &find(directory, "supervisorId", supervisor)?.name;
    let upwards = std::iter::successors(Some(supervisor), |above| directory.user(*above)?.supervisor);
    if upwards.take(directory.user_count()).any(|above| above == user) {
        return Err(Error::conflict("That would make someone their own supervisor, directly or through others.")
            .at("supervisorId"));
    }
    if !directory.access(supervisor).is_some_and(|access| access.holds(Privilege::Supervisor)) {
        return Err(Error::bad_input(
            "supervisorId",
            format!("{name} is not an active user with the SUPERVISOR privilege."),
        ));
    }
    Ok(())
}

fn groups_only_of(user: &User, other: &User) -> Vec<(UserId, GroupId)> {
    user.groups.iter().filter(|group| !other.is_in(**group)).map(|group| (user.id, *group)).collect()
}

pub fn blank(name: Name, email: Name, unit: UnitId) -> User {
    User {
        id: UserId::random(),
        name: name.text,
        key: name.key,
        email: email.text,
        email_key: email.key,
        active: true,
        unit,
        supervisor: None,
        groups: Vec::new(),
        token_epoch: 0,
        ended_sessions: Vec::new(),
    }
}

pub(super) async fn insert(tx: &mut Tx, tenant: TenantId, user: &User, password_hash: Option<String>) -> Result<()> {
    let row = (
        users::tenant_id.eq(tenant.uuid()),
        users::id.eq(user.id.uuid()),
        users::name.eq(&user.name),
        users::email.eq(&user.email),
        users::email_key.eq(&user.email_key),
        users::unit_id.eq(user.unit.uuid()),
        users::supervisor_id.eq(user.supervisor.map(UserId::uuid)),
    );
    tx.execute(diesel::insert_into(users::table).values(row)).await.map_err(taken_address)?;
    if let Some(hash) = password_hash {
        let row = (
            credentials::tenant_id.eq(tenant.uuid()),
            credentials::user_id.eq(user.id.uuid()),
            credentials::password_hash.eq(hash),
        );
        tx.execute(diesel::insert_into(credentials::table).values(row)).await?;
    }
    Ok(())
}

fn taken_address(error: Error) -> Error {
    error.on_violation("users_email", || Error::conflict("A user has that e-mail address already.").at("email"))
}

pub fn named(user: &User) -> Value {
    json!({ "id": user.id, "name": user.name })
}

pub fn described(directory: &Directory, user: &User) -> Value {
    let mut groups: Vec<_> =
        user.groups.iter().filter_map(|id| directory.group(*id)).map(|group| &group.name).collect();
    groups.sort();
    json!({
        "name": user.name,
        "email": user.email,
        "active": user.active,
        "businessUnit": directory.units().path_text(user.unit),
        "supervisor": user.supervisor.and_then(|id| directory.user(id)).map(|supervisor| named(supervisor)),
        "groups": groups,
    })
}
