//! Which schedules a change of access would cost a recipient.

use std::sync::Arc;

use foldhash::HashSet;

use super::recipients::Audience;
use super::schedules::{COLUMNS, Key, Schedule};
use crate::access::{Directory, ItemKind, Privilege, User};
use crate::auth::Viewer;
use crate::db::sql;
use crate::support::error::{Error, Result};
use crate::support::ids::GroupId;
use crate::support::paging::{Page, PageRequest};

pub struct Loss {
    pub schedule: Schedule,
    pub report_name: String,
    pub users: Vec<Arc<User>>,
}

/// Newest first. Only the two administrators can make a change that has any.
pub async fn losses(
    viewer: &Viewer,
    before: Arc<Directory>,
    after: Arc<Directory>,
    request: PageRequest,
) -> Result<Page<Loss>> {
    let cursor = request.after::<Key>("losses")?;
    let may_know = viewer.require_any(&[Privilege::TenantAdministrator, Privilege::ReportAdministrator]).is_ok();
    let all = format!("SELECT {COLUMNS} FROM report_schedules WHERE tenant_id = $1 ORDER BY created_at DESC, id DESC");
    let schedules: Vec<Schedule> = if may_know { viewer.read(sql(all)).await? } else { Vec::new() };

    let compare = move || {
        let comparison = Comparison { before: &before, after: &after };
        let losing: Vec<_> =
            schedules.into_iter().filter(|schedule| comparison.losers(&schedule.audience).next().is_some()).collect();
        let total = losing.len() as i64;
        let following = losing.into_iter().filter(|schedule| cursor.is_none_or(|cursor| schedule.key() < cursor));
        request.page("losses", following.take(request.first + 1).collect(), total, Schedule::key).map(|schedule| {
            let mut seen = HashSet::default();
            let users = comparison.losers(&schedule.audience).filter(|user| seen.insert(user.id)).cloned().collect();
            let report = before.item(ItemKind::Report, schedule.audience.report);
            Loss { report_name: report.map(|report| report.name.clone()).unwrap_or_default(), users, schedule }
        })
    };
    tokio::task::spawn_blocking(compare).await.map_err(Error::internal)
}

struct Comparison<'a> {
    before: &'a Directory,
    after: &'a Directory,
}

impl<'a> Comparison<'a> {
    /// Someone who is named in several ways comes several times.
    fn losers(&self, audience: &Audience) -> impl Iterator<Item = &'a Arc<User>> {
        let members = audience.groups.iter().flat_map(|group| self.before.members(*group)).copied();
        let named = audience.users.iter().copied().chain(members);
        let reached =
            named.filter_map(|user| self.before.access(user)).filter(|person| audience.skip_reason(*person).is_none());
        reached.map(|person| person.user()).filter(|user| !self.still_reaches(audience, user))
    }

    fn still_reaches(&self, audience: &Audience, user: &User) -> bool {
        let Some(person) = self.after.access(user.id) else { return false };
        // A previewed deletion may leave the group's id among its members' groups.
        let named_group = |group: &GroupId| audience.groups.contains(group) && self.after.group(*group).is_some();
        let is_named = audience.users.contains(&user.id) || person.user().groups.iter().any(named_group);
        is_named && audience.skip_reason(person).is_none()
    }
}
