//! Creates, replaces, patches and deletes a group.

use serde_json::{Value, json};

use super::edit::{Edit, Names};
use super::reading::present_one;
use super::store;
use crate::access::Privilege::TenantAdministrator;
use crate::auth::Viewer;
use crate::directory::Change;
use crate::directory::audit::Event;
use crate::directory::groups::{self, GroupUpdate, NewGroup};
use crate::directory::lookup::find_group;
use crate::directory::memberships::{self, MembersChange};
use crate::directory::statistics::{self, Rows};
use crate::scim::protocol::schema::GROUP;
use crate::scim::protocol::{Outcome, Query, ScimType, patch};
use crate::scim::users::without_hidden;
use crate::support::error::Result;
use crate::support::ids::{GroupId, UserId};
use crate::support::text::{self, MAX_LIST_ENTRIES};

/// Returns the new group's id, and the group. It has no privileges and no grants.
pub async fn create(viewer: &Viewer, body: &Value, query: &Query) -> Outcome<(GroupId, Value)> {
    viewer.require(TenantAdministrator)?;
    let edit = Edit::new(patch::of_whole(&GROUP, body)?)?;
    let names = edit.names_after(&Names::default(), ScimType::InvalidValue)?;
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let members = only_shown(&mut change, edit.add.iter().copied()).await?;
    let (name, privileges) = (names.name.clone(), Default::default());
    let new = NewGroup { name, description: None, members, privileges };
    let id = groups::create_within(&mut change, new).await?;
    save(&mut change, id, None, &names).await?;
    let directory = change.commit().await?;
    statistics::note_added(viewer, Rows::Memberships, edit.add.len());
    Ok((id, present_one(&viewer.moved_to(directory), id, query).await?))
}

/// A PUT that leaves out `members` keeps them, so that a rename can never empty a group.
pub async fn replace(viewer: &Viewer, id: &str, body: &Value, query: &Query) -> Outcome<Value> {
    viewer.require(TenantAdministrator)?;
    let (id, edit) = (GroupId::parse(id), Edit::new(patch::of_whole(&GROUP, body)?)?);
    let names = |before: &Names| {
        let kept = Names { name: String::new(), external_id: before.external_id.clone() };
        edit.names_after(&kept, ScimType::InvalidValue)
    };
    Ok(present_one(&update(viewer, id, &edit, names).await?, id, query).await?)
}

/// Returns the group only if the query names attributes, so that adding a member does not cost as
/// much as listing them all.
pub async fn patch(
    viewer: &Viewer,
    id: &str,
    body: &Value,
    query: &Query,
) -> Outcome<Option<Value>> {
    viewer.require(TenantAdministrator)?;
    let (id, edit) = (GroupId::parse(id), Edit::new(patch::of_patch(&GROUP, body)?)?);
    let names = |before: &Names| edit.names_after(before, ScimType::Mutability);
    let viewer = update(viewer, id, &edit, names).await?;
    if query.attributes.is_empty() && query.excluded_attributes.is_empty() {
        return Ok(None);
    }
    Ok(Some(present_one(&viewer, id, query).await?))
}

pub async fn delete(viewer: &Viewer, id: &str) -> Outcome<()> {
    Ok(groups::delete(viewer, GroupId::parse(id)).await?)
}

/// Returns the viewer in the directory that follows.
async fn update(
    viewer: &Viewer,
    id: GroupId,
    edit: &Edit<'_>,
    names_after: impl FnOnce(&Names) -> Outcome<Names>,
) -> Outcome<Viewer> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let name = find_group(&directory, "id", id)?.name.clone();
    let row = store::load_all(&mut change.tx, &[id]).await?.remove(&id);
    let before = Names { name, external_id: row.and_then(|row| row.external_id) };
    let after = names_after(&before)?;

    // Those who stay are in neither list, so their memberships keep any end that they have.
    let is_member = |user: &UserId| directory.user(*user).is_some_and(|user| user.is_in(id));
    let joining =
        only_shown(&mut change, edit.add.iter().copied().filter(|user| !is_member(user))).await?;
    let mut leaving: Vec<UserId> = edit.remove.iter().copied().filter(is_member).collect();
    if edit.replaces_members {
        // A deleted user leaves too, or they would have the group again if they were reactivated.
        leaving = store::possible_members(&mut change.tx, id).await?;
        leaving.retain(|user| is_member(user) && !edit.add.contains(user));
    }
    if after == before && joining.is_empty() && leaving.is_empty() {
        return Ok(viewer.moved_to(directory));
    }

    let rename = GroupUpdate { name: Some(after.name.clone()), description: None };
    groups::update_within(&mut change, id, rename).await?;
    let (mut adds, mut removes) =
        (joining.chunks(MAX_LIST_ENTRIES), leaving.chunks(MAX_LIST_ENTRIES));
    for _ in 0..adds.len().max(removes.len()) {
        let add = adds.next().unwrap_or_default().to_vec();
        let remove = removes.next().unwrap_or_default().to_vec();
        let part = MembersChange { group: id, add, remove, until: None };
        memberships::change_within(&mut change, part, None).await?;
    }
    save(&mut change, id, before.external_id.as_deref(), &after).await?;
    let directory = change.commit().await?;
    statistics::note_added(viewer, Rows::Memberships, joining.len());
    Ok(viewer.moved_to(directory))
}

/// Fails for an id that is no user's. A hidden user is left out, because a directory that does not know of their
/// anonymizing goes on sending them, and must still be able to remove others.
async fn only_shown(
    change: &mut Change,
    ids: impl Iterator<Item = UserId>,
) -> Outcome<Vec<UserId>> {
    let directory = change.directory();
    let find = |id| match directory.user(id) {
        Some(user) => Ok(user),
        None if id == UserId::UNKNOWN => {
            Err(ScimType::InvalidValue.because("A member's value is not a user's id."))
        }
        None => Err(ScimType::InvalidValue.because(format!("The member {id} is no user."))),
    };
    let users = ids.map(find).collect::<Outcome<_>>()?;
    Ok(without_hidden(&mut change.tx, users).await?.iter().map(|user| user.id).collect())
}

async fn save(
    change: &mut Change,
    id: GroupId,
    old_external_id: Option<&str>,
    names: &Names,
) -> Result<()> {
    let external_id = names.external_id.as_deref();
    external_id.map(|id| text::external_id("externalId", id)).transpose()?;
    store::save(&mut change.tx, id, external_id).await?;
    let event = Event::new("group.updated", id, names.name.trim())
        .before(json!({ "externalId": old_external_id }))
        .after(json!({ "externalId": external_id }));
    change.audit(event).await
}
