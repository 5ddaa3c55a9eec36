//! Who is in which group, edited from either side.

use std::sync::Arc;

use diesel::prelude::*;
use diesel::sql_types::Uuid;
use foldhash::HashSet;
use serde_json::json;

use super::audit::{Event, user_reference};
use super::lookup::{find_group, find_users, require_group_version};
use super::{Change, just_written};
use crate::access::Privilege::TenantAdministrator;
use crate::access::{Directory, Group, User};
use crate::auth::Viewer;
use crate::db::bulk::{column, unnest};
use crate::db::functions::{coalesce, transaction_start};
use crate::db::schema::{groups, memberships, users};
use crate::db::{Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, UserId};

pub const MAX_GROUPS_PER_USER: usize = 1_000;

pub struct MembersChange {
    pub group: GroupId,
    pub add: Vec<UserId>,
    pub remove: Vec<UserId>,
}

pub fn member_count(viewer: &Viewer, group: GroupId) -> Result<usize> {
    viewer.require(TenantAdministrator)?;
    Ok(viewer.directory().members(group).len())
}

/// Returns the user's groups, sorted by name.
pub fn groups_of(viewer: &Viewer, user: &User) -> Result<Vec<Arc<Group>>> {
    viewer.require_self_or_administrator(user.id)?;
    let mut groups: Vec<_> =
        user.groups.iter().filter_map(|id| viewer.directory().group(*id)).cloned().collect();
    groups.sort_by(|a, b| a.key.cmp(&b.key));
    Ok(groups)
}

/// Returns the users who would join or leave, as they would then be.
pub(super) fn plan(directory: &Directory, change: &MembersChange) -> Result<Vec<User>> {
    let group = find_group(directory, "groupId", change.group)?.id;
    let add = find_users(directory, "add", &change.add)?;
    let remove = find_users(directory, "remove", &change.remove)?;
    if add.iter().any(|user| remove.binary_search_by_key(&user.id, |other| other.id).is_ok()) {
        return Err(Error::bad_input("remove", "A user is in both add and remove."));
    }
    let joining = add.into_iter().filter(|user| !user.is_in(group));
    let leaving = remove.into_iter().filter(|user| user.is_in(group));
    let joined = joining.map(|user| with_group(user, group));
    joined.chain(leaving.map(|user| Ok(without_group(user, group)))).collect()
}

/// Fails if the user cannot join one more group.
pub(super) fn require_room_for_group(user: &User) -> Result<()> {
    if user.groups.len() >= MAX_GROUPS_PER_USER {
        return Err(Error::limit(format!(
            "{} is in {MAX_GROUPS_PER_USER} groups, the most there can be.",
            user.name
        )));
    }
    Ok(())
}

fn with_group(user: &User, group: GroupId) -> Result<User> {
    require_room_for_group(user)?;
    let mut user = user.clone();
    user.groups.insert(user.groups.partition_point(|other| *other < group), group);
    Ok(user)
}

fn without_group(user: &User, group: GroupId) -> User {
    let mut user = user.clone();
    user.groups.retain(|other| *other != group);
    user
}

pub async fn change(
    viewer: &Viewer,
    wanted: MembersChange,
    expected_version: Option<i32>,
) -> Result<Arc<Group>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let changed = plan(&directory, &wanted)?;
    let group = find_group(&directory, "groupId", wanted.group)?;
    require_group_version(group, expected_version)?;
    let (joining, leaving): (Vec<_>, Vec<_>) =
        changed.iter().partition(|user| user.is_in(group.id));
    let pairs = |users: &[&User]| users.iter().map(|user| (user.id, group.id)).collect::<Vec<_>>();
    write(&mut change.tx, &pairs(&joining), &pairs(&leaving)).await?;

    let describe =
        |users: &[&User]| json!({ "members": column(users, |user| user_reference(user)) });
    let event = Event::new("group.members_changed", group.id, &group.name);
    change.audit(event.before(describe(&leaving)).after(describe(&joining))).await?;
    just_written(change.commit().await?.group(group.id))
}

/// Stores the changes, and raises the version of each group that they touch.
pub async fn write(
    tx: &mut Tx,
    joining: &[(UserId, GroupId)],
    leaving: &[(UserId, GroupId)],
) -> Result<()> {
    insert(tx, joining).await?;
    if !leaving.is_empty() {
        let (users, groups): (Vec<_>, Vec<_>) = leaving.iter().copied().unzip();
        // The query builder cannot compare pairs of columns.
        let delete = sql(
            "DELETE FROM memberships WHERE tenant_id = $1 AND (user_id, group_id) IN (SELECT * FROM unnest($2, $3))",
        );
        tx.execute(delete.bind(&users).bind(groups)).await?;
        mark_updated(tx, users).await?;
    }
    let touched: HashSet<GroupId> =
        joining.iter().chain(leaving).map(|(_, group)| *group).collect();
    if !touched.is_empty() {
        let raise_versions = diesel::update(groups::table)
            .filter(groups::tenant_id.eq(tx.tenant()))
            .filter(groups::id.eq_any(Vec::from_iter(touched)))
            .set(groups::version.eq(groups::version + 1));
        tx.execute(raise_versions).await?;
    }
    Ok(())
}

/// Stores new memberships, and leaves the groups' versions as they are.
pub async fn insert(tx: &mut Tx, joining: &[(UserId, GroupId)]) -> Result<()> {
    if !joining.is_empty() {
        let rows = diesel::select((
            tx.tenant().into_sql::<Uuid>(),
            unnest::<Uuid, _>(column(joining, |(user, _)| *user)),
            unnest::<Uuid, _>(column(joining, |(_, group)| *group)),
        ));
        let columns = (memberships::tenant_id, memberships::user_id, memberships::group_id);
        tx.execute(diesel::insert_into(memberships::table).values(rows).into_columns(columns))
            .await?;
        mark_updated(tx, column(joining, |(user, _)| *user)).await?;
    }
    Ok(())
}

/// Counts a change of groups as a change to each user. A trigger cannot, as it would also fire in a tenant's import.
pub(super) async fn mark_updated(tx: &mut Tx, ids: Vec<UserId>) -> Result<()> {
    let is_older = users::updated_at.lt(transaction_start().nullable());
    let update = diesel::update(users::table)
        .filter(users::tenant_id.eq(tx.tenant()))
        .filter(users::id.eq_any(ids))
        .filter(coalesce(is_older, true))
        .set(users::updated_at.eq(transaction_start().nullable()));
    tx.execute(update).await.map(drop)
}
