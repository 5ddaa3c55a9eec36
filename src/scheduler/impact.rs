//! Which schedules a change of access would cost a recipient.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::recipients::Audience;
use super::schedules::{COLUMNS, Key, Schedule};
use crate::access::{Access, Directory, ItemKind, Privilege, User};
use crate::auth::Viewer;
use crate::db::sql;
use crate::error::{Error, Result};
use crate::ids::GroupId;
use crate::page::{Page, PageRequest};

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
        let comparison = Comparison::new(&before, &after);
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
    /// So that a schedule costs its own recipients, and not a pass over all users.
    members: HashMap<GroupId, Vec<Access<'a>>>,
}

impl<'a> Comparison<'a> {
    fn new(before: &'a Directory, after: &'a Directory) -> Self {
        let mut members = HashMap::<_, Vec<_>>::default();
        for person in before.everyone() {
            person.user().groups.iter().for_each(|group| members.entry(*group).or_default().push(person));
        }
        Self { before, after, members }
    }

    /// Someone who is named in several ways comes several times.
    fn losers(&self, audience: &Audience) -> impl Iterator<Item = &'a Arc<User>> {
        let by_name = audience.users.iter().filter_map(|user| self.before.access(*user));
        let by_group = audience.groups.iter().filter_map(|group| self.members.get(group)).flatten().copied();
        let reached = by_name.chain(by_group).filter(|person| audience.skip_reason(*person).is_none());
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
