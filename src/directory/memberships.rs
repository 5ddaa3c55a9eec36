//! Who is in which group, edited from either side.

use std::sync::Arc;

use serde_json::json;

use super::audit::Event;
use super::{Change, groups, users, written};
use crate::access::Privilege::TenantAdministrator;
use crate::access::{Directory, Group, User};
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, UserId};
use crate::support::paging::{Page, PageRequest};

pub const MAX_GROUPS_OF_A_USER: usize = 1_000;

pub struct MembersChange {
    pub group: GroupId,
    pub add: Vec<UserId>,
    pub remove: Vec<UserId>,
}

pub fn members(viewer: &Viewer, group: GroupId, request: PageRequest) -> Result<Page<Arc<User>>> {
    viewer.require(TenantAdministrator)?;
    request.by_name("users", viewer.directory().users().filter(|user| user.is_in(group)))
}

pub fn member_count(viewer: &Viewer, group: GroupId) -> Result<usize> {
    viewer.require(TenantAdministrator)?;
    Ok(viewer.directory().members(group).len())
}

/// By name.
pub fn groups_of(viewer: &Viewer, user: &User) -> Result<Vec<Arc<Group>>> {
    viewer.require_self_or_administrator(user.id)?;
    let mut groups: Vec<_> = user.groups.iter().filter_map(|id| viewer.directory().group(*id)).cloned().collect();
    groups.sort_by(|a, b| a.key.cmp(&b.key));
    Ok(groups)
}

/// The users who would join or leave, as they would then be.
pub(super) fn plan(directory: &Directory, change: &MembersChange) -> Result<Vec<User>> {
    let group = groups::find(directory, "groupId", change.group)?.id;
    let (add, remove) =
        (users::find_all(directory, "add", &change.add)?, users::find_all(directory, "remove", &change.remove)?);
    if add.iter().any(|user| remove.binary_search_by_key(&user.id, |other| other.id).is_ok()) {
        return Err(Error::bad_input("remove", "A user is in both add and remove."));
    }
    let leaving = remove.into_iter().filter(|user| user.is_in(group)).map(|user| {
        Ok(User { groups: user.groups.iter().copied().filter(|other| *other != group).collect(), ..User::clone(user) })
    });
    add.into_iter().filter(|user| !user.is_in(group)).map(|user| joined(user, group)).chain(leaving).collect()
}

pub(super) fn joined(user: &User, group: GroupId) -> Result<User> {
    if user.groups.len() >= MAX_GROUPS_OF_A_USER {
        return Err(Error::limit(format!("{} is in {MAX_GROUPS_OF_A_USER} groups, the most there can be.", user.name)));
    }
    let mut user = user.clone();
    user.groups.insert(user.groups.partition_point(|other| *other < group), group);
    Ok(user)
}

pub async fn change(viewer: &Viewer, wanted: MembersChange, expected_version: Option<i32>) -> Result<Arc<Group>> {
    let mut change = Change::begin(viewer, TenantAdministrator).await?;
    let directory = change.directory();
    let changed = plan(&directory, &wanted)?;
    let group = groups::find(&directory, "groupId", wanted.group)?;
    groups::require_version(group, expected_version)?;
    let (joining, leaving): (Vec<_>, Vec<_>) = changed.iter().partition(|user| user.is_in(group.id));
    let pairs = |users: &[&User]| users.iter().map(|user| (user.id, group.id)).collect::<Vec<_>>();
    write(&mut change.tx, &pairs(&joining), &pairs(&leaving)).await?;

    let named = |users: &[&User]| json!({ "members": users.iter().map(|user| users::named(user)).collect::<Vec<_>>() });
    change
        .audit(
            Event::new("group.members_changed", group.id, &group.name).before(named(&leaving)).after(named(&joining)),
        )
        .await?;
    written(change.commit().await?.group(group.id))
}

/// Stores the changes, and raises the version of each group that they touch.
pub async fn write(tx: &mut Tx, joining: &[(UserId, GroupId)], leaving: &[(UserId, GroupId)]) -> Result<()> {
    insert(tx, joining).await?;
    if !leaving.is_empty() {
        let (users, groups): (Vec<_>, Vec<_>) = leaving.iter().copied().unzip();
        let delete = sql(
            "DELETE FROM memberships WHERE tenant_id = $1 AND (user_id, group_id) IN (SELECT * FROM unnest($2, $3))",
        );
        tx.execute(delete.bind(users).bind(groups)).await?;
    }
    let touched: foldhash::HashSet<GroupId> = joining.iter().chain(leaving).map(|(_, group)| *group).collect();
    if !touched.is_empty() {
        let raise = sql("UPDATE groups SET version = version + 1 WHERE tenant_id = $1 AND id = ANY ($2)");
        tx.execute(raise.bind(Vec::from_iter(touched))).await?;
    }
    Ok(())
}

pub(super) async fn insert(tx: &mut Tx, joining: &[(UserId, GroupId)]) -> Result<()> {
    if !joining.is_empty() {
        let (users, groups): (Vec<_>, Vec<_>) = joining.iter().copied().unzip();
        tx.execute(sql("INSERT INTO memberships SELECT $1, * FROM unnest($2, $3)").bind(users).bind(groups)).await?;
    }
    Ok(())
}
