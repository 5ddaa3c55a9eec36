//! Groups: the only holders of permissions.

use std::sync::Arc;

use diesel::{ExpressionMethods, QueryDsl};
use serde_json::{Value, json};

use super::audit::Event;
use super::{Change, grants, memberships, users, written};
use crate::access::Privilege::TenantAdministrator;
use crate::access::{Directory, Group, Privileges};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::groups;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, TenantId, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text::{self, Name, Search};

pub const MAX_GROUPS: usize = 10_000;
const MAX_DESCRIPTION_CHARS: usize = 2_000;

pub struct NewGroup {
    pub name: String,
    pub description: Option<String>,
    pub members: Vec<UserId>,
    pub privileges: Privileges,
}

pub struct GroupUpdate {
    pub name: Option<String>,
    pub description: Option<Option<String>>,
}

pub fn find<'a>(directory: &'a Directory, field: &str, id: GroupId) -> Result<&'a Arc<Group>> {
    directory.group(id).ok_or_else(|| Error::not_found("group").at(field))
}

/// Sorted by id, each once.
pub fn find_all<'a>(directory: &'a Directory, field: &str, ids: &[GroupId]) -> Result<Vec<&'a Arc<Group>>> {
    text::bounded_list(field, ids.len(), text::MAX_LIST_ENTRIES)?;
    std::collections::BTreeSet::from_iter(ids).into_iter().map(|id| find(directory, field, *id)).collect()
}

pub fn list(viewer: &Viewer, search: Option<&str>, request: PageRequest) -> Result<Page<Arc<Group>>> {
    let search = Search::new(search)?;
    request.by_name("groups", viewer.directory().groups().filter(|group| search.matches(&group.key)))
}

pub(super) fn require_version(group: &Group, expected: Option<i32>) -> Result<()> {
    if expected.is_some_and(|expected| expected != group.version) {
        let message = format!("\"{}\" has changed since it was read; it is at version {}.", group.name, group.version);
        return Err(Error::conflict(message).at("expectedVersion"));
    }
    Ok(())
}

pub async fn create(viewer: &Viewer, new: NewGroup) -> Result<Arc<Group>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let mut group = blank(&directory, text::name("name", &new.name)?)?;
    (group.description, group.privileges) = (description(new.description)?, new.privileges);
    let members = users::find_all(&directory, "memberIds", &new.members)?;
    let joining = members.iter().map(|user| Ok((memberships::joined(user, group.id)?.id, group.id)));
    let joining: Vec<_> = joining.collect::<Result<_>>()?;

    insert(&mut change.tx, directory.tenant.id, &group).await?;
    memberships::insert(&mut change.tx, &joining).await?;
    let mut after = described(&directory, &group);
    after["members"] = members.iter().map(|user| users::named(user)).collect();
    change.audit(Event::new("group.created", group.id, &group.name).after(after)).await?;
    written(change.commit().await?.group(group.id))
}

/// Copies the privileges and every grant. The copy starts with no members, so it gives nobody anything yet.
pub async fn copy(viewer: &Viewer, id: GroupId, name: &str) -> Result<Arc<Group>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let original = find(&directory, "id", id)?;
    let blank = blank(&directory, text::name("name", name)?)?;
    let group = Group { id: blank.id, name: blank.name, key: blank.key, ..Group::clone(original) };

    insert(&mut change.tx, directory.tenant.id, &group).await?;
    grants::write(&mut change.tx, group.id, &[], &Vec::from_iter(group.grants.clone())).await?;
    let mut after = described(&directory, &group);
    after["copiedFrom"] = json!(original.name);
    change.audit(Event::new("group.copied", group.id, &group.name).after(after)).await?;
    written(change.commit().await?.group(group.id))
}

pub async fn update(
    viewer: &Viewer,
    id: GroupId,
    update: GroupUpdate,
    expected_version: Option<i32>,
) -> Result<Arc<Group>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let before = find(&directory, "id", id)?;
    require_version(before, expected_version)?;
    let name = text::name("name", update.name.as_ref().unwrap_or(&before.name))?;
    let description = description(update.description.unwrap_or_else(|| before.description.clone()))?;
    if (&name.text, &description) == (&before.name, &before.description) {
        return Ok(before.clone());
    }

    let values = (
        groups::name.eq(&name.text),
        groups::name_key.eq(&name.key),
        groups::description.eq(&description),
        groups::version.eq(before.version + 1),
    );
    let row = groups::table.find((directory.tenant.id.uuid(), id.uuid()));
    change.tx.execute(diesel::update(row).set(values)).await.map_err(taken_name)?;
    let event = Event::new("group.updated", id, &name.text)
        .before(json!({ "name": before.name, "description": before.description }));
    change.audit(event.after(json!({ "name": name.text, "description": description }))).await?;
    written(change.commit().await?.group(id))
}

pub async fn delete(viewer: &Viewer, id: GroupId) -> Result<()> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let group = find(&directory, "id", id)?;
    change.tx.execute(diesel::delete(groups::table.find((directory.tenant.id.uuid(), id.uuid())))).await?;
    let mut before = described(&directory, group);
    before["members"] = directory.users().filter(|user| user.is_in(id)).map(|user| users::named(user)).collect();
    change.audit(Event::new("group.deleted", id, &group.name).before(before)).await?;
    change.commit().await.map(drop)
}

fn blank(directory: &Directory, name: Name) -> Result<Group> {
    if directory.groups().count() >= MAX_GROUPS {
        return Err(Error::limit(format!("A tenant has at most {MAX_GROUPS} groups.")));
    }
    Ok(Group::named(name.text, name.key))
}

fn description(raw: Option<String>) -> Result<Option<String>> {
    let text = raw.map(|raw| text::prose("description", &raw, MAX_DESCRIPTION_CHARS)).transpose()?;
    Ok(text.filter(|text| !text.is_empty()))
}

pub(super) async fn insert(tx: &mut Tx, tenant: TenantId, group: &Group) -> Result<()> {
    let row = (
        groups::tenant_id.eq(tenant.uuid()),
        groups::id.eq(group.id.uuid()),
        groups::name.eq(&group.name),
        groups::name_key.eq(&group.key),
        groups::description.eq(&group.description),
        groups::privileges.eq(group.privileges.names()),
    );
    tx.execute(diesel::insert_into(groups::table).values(row)).await.map(drop).map_err(taken_name)
}

fn taken_name(error: Error) -> Error {
    error.on_violation("groups_name", || Error::conflict("A group has that name already.").at("name"))
}

fn described(directory: &Directory, group: &Group) -> Value {
    let grants: Vec<_> = group.grants.iter().map(|(row, scope)| grants::described(directory, *row, *scope)).collect();
    json!({ "name": group.name, "description": group.description, "privileges": group.privileges.names(), "grants": grants })
}
