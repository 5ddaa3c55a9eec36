//! Finding the schedules that would lose recipients through a change of access.

use std::sync::Arc;

use diesel::prelude::*;
use foldhash::HashSet;

use super::audience::Audience;
use super::schedules::{Cursor, Schedule};
use crate::access::{Directory, ItemKind, Privilege, User};
use crate::auth::Viewer;
use crate::db::schema::report_schedules;
use crate::support::error::{Error, Result};
use crate::support::ids::GroupId;
use crate::support::paging::{Page, PageRequest};

/// A schedule, and the users whom it would no longer reach.
pub struct Loss {
    pub schedule: Schedule,
    pub report_name: String,
    pub users: Vec<Arc<User>>,
}

/// Returns a page of the schedules that would lose recipients, newest first.
///
/// Only a Tenant or Report Administrator can make such a change, so the page is empty for anyone
/// else.
pub async fn losses(
    viewer: &Viewer,
    before: Arc<Directory>,
    after: Arc<Directory>,
    request: PageRequest,
) -> Result<Page<Loss>> {
    let cursor = request.after::<Cursor>("losses")?;
    let administrators = [Privilege::TenantAdministrator, Privilege::ReportAdministrator];
    let is_administrator = viewer.require_any(&administrators).is_ok();
    let all = report_schedules::table
        .filter(report_schedules::tenant_id.eq(viewer.tenant_id()))
        .order((report_schedules::created_at.desc(), report_schedules::id.desc()))
        .select(Schedule::as_select());
    let mut schedules: Vec<Schedule> =
        if is_administrator { viewer.fetch_all(all).await? } else { Vec::new() };

    let compare = move || {
        let comparison = Comparison { before: &before, after: &after };
        schedules
            .retain(|schedule| comparison.lost_recipients(&schedule.audience).next().is_some());
        let total = schedules.len() as i64;
        schedules.retain(|schedule| cursor.is_none_or(|cursor| schedule.cursor() < cursor));
        schedules.truncate(request.first + 1);
        request.page("losses", schedules, total, Schedule::cursor).map(|schedule| {
            let mut seen = HashSet::default();
            let lost = comparison.lost_recipients(&schedule.audience);
            let users = lost.filter(|user| seen.insert(user.id)).cloned().collect();
            let report = before.item(ItemKind::Report, schedule.audience.report);
            let report_name = report.map(|report| report.name.clone()).unwrap_or_default();
            Loss { report_name, users, schedule }
        })
    };
    tokio::task::spawn_blocking(compare).await.map_err(Error::internal)
}

struct Comparison<'a> {
    before: &'a Directory,
    after: &'a Directory,
}

impl<'a> Comparison<'a> {
    /// Yields the users whom the audience would no longer reach, once for each way in which it
    /// names them.
    fn lost_recipients(&self, audience: &Audience) -> impl Iterator<Item = &'a Arc<User>> {
        let members = audience.groups.iter().flat_map(|group| self.before.members(*group)).copied();
        let named = audience.users.iter().copied().chain(members);
        let reached = named
            .filter_map(|user| self.before.access(user))
            .filter(|person| audience.skip_reason(*person).is_none());
        reached.map(|person| person.user()).filter(|user| !self.still_reaches(audience, user))
    }

    fn still_reaches(&self, audience: &Audience, user: &User) -> bool {
        let Some(person) = self.after.access(user.id) else { return false };
        // A previewed deletion may leave the group's id among its members' groups.
        let named_group =
            |group: &GroupId| audience.groups.contains(group) && self.after.group(*group).is_some();
        let is_named =
            audience.users.contains(&user.id) || person.user().groups.iter().any(named_group);
        is_named && audience.skip_reason(person).is_none()
    }
}
