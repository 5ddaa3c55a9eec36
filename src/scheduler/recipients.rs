//! Whom a schedule names, and which of them it reaches. Runs and previews both ask here, so they cannot disagree.

use std::sync::Arc;

use strum::{EnumString, IntoStaticStr};

use super::{ScheduleId, schedules};
use crate::access::{Access, Directory, Privilege, User};
use crate::auth::Viewer;
use crate::db::stored_as_text;
use crate::directory::{groups, users};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

const MAX_NAMED: usize = 1_000;

/// Why someone whom a schedule names gets nothing. The first that applies is recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, async_graphql::Enum, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum SkipReason {
    /// They are deactivated.
    UserInactive,
    /// They lack Report View on the report.
    NoReportView,
    /// They have unsubscribed from the schedule.
    Unsubscribed,
}
stored_as_text!(SkipReason);

/// The lists are sorted.
#[derive(Clone)]
pub struct Audience {
    pub report: ItemId,
    pub users: Vec<UserId>,
    pub groups: Vec<GroupId>,
    pub unsubscribed: Vec<UserId>,
}

pub struct Recipient {
    pub user: Arc<User>,
    pub skip_reason: Option<SkipReason>,
}

impl Audience {
    /// Refuses a report, user or group that the directory does not have.
    pub(super) fn checked(directory: &Directory, report: ItemId, users: &[UserId], groups: &[GroupId]) -> Result<Self> {
        schedules::find_report(directory, report)?;
        text::bounded_list("userIds", users.len(), MAX_NAMED)?;
        text::bounded_list("groupIds", groups.len(), MAX_NAMED)?;
        let users = users::find_all(directory, "userIds", users)?.iter().map(|user| user.id).collect();
        let groups = groups::find_all(directory, "groupIds", groups)?.iter().map(|group| group.id).collect();
        Ok(Self { report, users, groups, unsubscribed: Vec::new() })
    }

    pub(super) fn names(&self, user: &User) -> bool {
        self.users.binary_search(&user.id).is_ok()
            || user.groups.iter().any(|group| self.groups.binary_search(group).is_ok())
    }

    /// Each person once, in no order.
    pub(super) fn people<'a>(&self, directory: &'a Directory) -> Vec<Access<'a>> {
        directory.people(&self.users, &self.groups)
    }

    pub(super) fn skip_reason(&self, person: Access) -> Option<SkipReason> {
        if !person.user().active {
            Some(SkipReason::UserInactive)
        } else if !person.can_view_report(self.report) {
            Some(SkipReason::NoReportView)
        } else {
            self.is_unsubscribed(person.user().id).then_some(SkipReason::Unsubscribed)
        }
    }

    pub fn is_unsubscribed(&self, user: UserId) -> bool {
        self.unsubscribed.binary_search(&user).is_ok()
    }
}

/// What a run would do now, by name.
pub fn today(
    viewer: &Viewer,
    audience: &Audience,
    skipped_only: bool,
    request: PageRequest,
) -> Result<Page<Recipient>> {
    viewer.require(Privilege::ReportAdministrator)?;
    let directory = viewer.directory();
    let people = audience.people(directory);
    let listed = people.iter().filter(|person| !skipped_only || audience.skip_reason(**person).is_some());
    Ok(request.by_name("recipients", listed.map(|person| person.user()))?.map(|user| Recipient {
        skip_reason: directory.access(user.id).and_then(|person| audience.skip_reason(person)),
        user,
    }))
}

/// The audience of a schedule that is not saved yet, or of an edit to `schedule`.
pub async fn proposed(
    viewer: &Viewer,
    report: ItemId,
    users: &[UserId],
    groups: &[GroupId],
    schedule: Option<ScheduleId>,
) -> Result<Audience> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut audience = Audience::checked(viewer.directory(), report, users, groups)?;
    if let Some(id) = schedule {
        let saved = schedules::get(viewer, id).await?.ok_or_else(|| Error::not_found("schedule").at("scheduleId"))?;
        audience.unsubscribed.clone_from(&saved.audience.unsubscribed);
    }
    Ok(audience)
}
