//! Groups: the only holders of permissions.

use std::sync::Arc;

use diesel::prelude::*;
use serde_json::{Value, json};

use super::audit::{Event, user_reference};
use super::lookup::{find_group, find_users, require_group_version};
use super::user_times::mark_updated;
use super::{Change, grants, just_written, memberships, resource_grants};
use crate::access::Privilege::TenantAdministrator;
use crate::access::{Directory, Group, Privileges};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::groups;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, UserId};
use crate::support::order::OrderField;
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;
use crate::support::text::{self, Name};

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

pub fn list(
    viewer: &Viewer,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<Arc<Group>>> {
    // A group's time of change, set beside a user's, would show that they joined or left it.
    if request.order_field() == OrderField::UpdatedAt {
        viewer.require(TenantAdministrator).map_err(|error| error.at("orderBy"))?;
    }
    let search = Search::new(search)?;
    request.page_of_records(
        "groups",
        viewer.directory().groups().filter(|group| search.matches(group.key.as_str())),
    )
}

pub async fn create(viewer: &Viewer, new: NewGroup) -> Result<Arc<Group>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let id = create_within(&mut change, new).await?;
    just_written(change.commit().await?.group(id))
}

/// Creates a group as part of an administrator's change.
pub async fn create_within(change: &mut Change, new: NewGroup) -> Result<GroupId> {
    change.viewer.require(TenantAdministrator)?;
    let directory = change.directory();
    let mut group = empty_group(&directory, text::name("name", &new.name)?)?;
    (group.description, group.privileges) = (parse_description(new.description)?, new.privileges);
    let members = find_users(&directory, "memberIds", &new.members)?;
    members.iter().try_for_each(|user| memberships::require_room_for_group(user))?;
    let joining: Vec<_> = members.iter().map(|user| (user.id, group.id)).collect();

    insert(&mut change.tx, &group).await?;
    memberships::insert(&mut change.tx, &joining).await?;
    let mut after = audit_json(&directory, &group);
    after["members"] = members.iter().map(|user| user_reference(user)).collect();
    change.audit(Event::new("group.created", group.id, &group.name).after(after)).await?;
    Ok(group.id)
}

/// Copies the privileges and every grant. The copy starts with no members, so it gives nobody
/// anything yet.
pub async fn copy(viewer: &Viewer, id: GroupId, name: &str) -> Result<Arc<Group>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let original = find_group(&directory, "id", id)?;
    let empty = empty_group(&directory, text::name("name", name)?)?;
    let group = Group { id: empty.id, name: empty.name, key: empty.key, ..Group::clone(original) };
    let cells = Vec::from_iter(group.resource_grants.clone());
    resource_grants::require_room(&directory, cells.len())?;

    insert(&mut change.tx, &group).await?;
    grants::write(&mut change.tx, group.id, &[], &Vec::from_iter(group.grants.clone())).await?;
    resource_grants::write(&mut change.tx, group.id, &[], &cells).await?;
    let mut after = audit_json(&directory, &group);
    after["copiedFrom"] = json!(original.name);
    change.audit(Event::new("group.copied", group.id, &group.name).after(after)).await?;
    just_written(change.commit().await?.group(group.id))
}

pub async fn update(
    viewer: &Viewer,
    id: GroupId,
    update: GroupUpdate,
    expected_version: Option<i32>,
) -> Result<Arc<Group>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    require_group_version(find_group(&change.directory(), "id", id)?, expected_version)?;
    update_within(&mut change, id, update).await?;
    just_written(change.commit().await?.group(id))
}

/// Updates a group as part of an administrator's change, which must not have written to it yet.
pub async fn update_within(change: &mut Change, id: GroupId, update: GroupUpdate) -> Result<()> {
    change.viewer.require(TenantAdministrator)?;
    let directory = change.directory();
    let before = find_group(&directory, "id", id)?;
    let name = text::name("name", update.name.as_ref().unwrap_or(&before.name))?;
    let description =
        parse_description(update.description.unwrap_or_else(|| before.description.clone()))?;
    if (&name.text, &description) == (&before.name, &before.description) {
        return Ok(());
    }

    let values = (
        groups::name.eq(&name.text),
        groups::name_key.eq(&name.key),
        groups::description.eq(&description),
        groups::version.eq(before.version + 1),
    );
    let row = groups::table.find((directory.tenant.id, id));
    change.tx.execute(diesel::update(row).set(values)).await.map_err(explain_taken_name)?;
    let event = Event::new("group.updated", id, &name.text)
        .before(json!({ "name": before.name, "description": before.description }))
        .after(json!({ "name": name.text, "description": description }));
    change.audit(event).await
}

pub async fn delete(viewer: &Viewer, id: GroupId) -> Result<()> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let group = find_group(&directory, "id", id)?;
    change.tx.execute(diesel::delete(groups::table.find((directory.tenant.id, id)))).await?;
    mark_updated(&mut change.tx, directory.members(id).to_vec()).await?;
    let mut before = audit_json(&directory, group);
    let members = directory.users().filter(|user| user.is_in(id));
    before["members"] = members.map(|user| user_reference(user)).collect();
    change.audit(Event::new("group.deleted", id, &group.name).before(before)).await?;
    change.commit().await.map(drop)
}

fn empty_group(directory: &Directory, name: Name) -> Result<Group> {
    if directory.groups().count() >= MAX_GROUPS {
        return Err(Error::limit(format!("A tenant has at most {MAX_GROUPS} groups.")));
    }
    Ok(Group::named(name.text, name.key))
}

fn parse_description(raw: Option<String>) -> Result<Option<String>> {
    let text =
        raw.map(|raw| text::prose("description", &raw, MAX_DESCRIPTION_CHARS)).transpose()?;
    Ok(text.filter(|text| !text.is_empty()))
}

pub(super) async fn insert(tx: &mut Tx, group: &Group) -> Result<()> {
    let row = (
        groups::tenant_id.eq(tx.tenant()),
        groups::id.eq(group.id),
        groups::name.eq(&group.name),
        groups::name_key.eq(group.key.as_str()),
        groups::description.eq(&group.description),
        groups::privileges.eq(group.privileges.names()),
    );
    tx.execute(diesel::insert_into(groups::table).values(row))
        .await
        .map(drop)
        .map_err(explain_taken_name)
}

fn explain_taken_name(error: Error) -> Error {
    error.on_violation("groups_name", || {
        Error::conflict("A group has that name already.").at("name")
    })
}

fn audit_json(directory: &Directory, group: &Group) -> Value {
    let grants =
        group.grants.iter().map(|(row, scope)| grants::audit_json(directory, *row, *scope));
    let mut json = json!({
        "name": group.name,
        "description": group.description,
        "privileges": group.privileges.names(),
        "grants": Vec::from_iter(grants),
    });
    resource_grants::add_to_audit_json(&mut json, directory, group.resource_grants.clone());
    json
}
