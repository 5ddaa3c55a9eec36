//! Previewing whom a schedule would reach if it ran now.

use std::sync::Arc;

use super::audience::{Audience, SkipReason};
use super::{ScheduleId, schedules};
use crate::access::{Privilege, User};
use crate::auth::Viewer;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId};
use crate::support::paging::{Page, PageRequest};

pub struct Recipient {
    pub user: Arc<User>,
    pub skip_reason: Option<SkipReason>,
}

/// Returns a page of the people in an audience, ordered by name, each with the reason to skip them
/// now.
pub fn preview(
    viewer: &Viewer,
    audience: &Audience,
    skipped_only: bool,
    request: PageRequest,
) -> Result<Page<Recipient>> {
    viewer.require(Privilege::ReportAdministrator)?;
    let directory = viewer.directory();
    let people = audience.people(directory);
    let listed =
        people.iter().filter(|person| !skipped_only || audience.skip_reason(**person).is_some());
    let page = request.page_of_records("recipients", listed.map(|person| person.user()))?;
    Ok(page.map(|user| Recipient {
        skip_reason: directory.access(user.id).and_then(|person| audience.skip_reason(person)),
        user,
    }))
}

/// Returns the audience of a schedule that is not saved yet, or of an edit to `schedule`.
pub async fn proposed_audience(
    viewer: &Viewer,
    report: ItemId,
    users: &[UserId],
    groups: &[GroupId],
    schedule: Option<ScheduleId>,
) -> Result<Audience> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut audience = Audience::checked(viewer.directory(), report, users, groups)?;
    if let Some(id) = schedule {
        let saved = schedules::get(viewer, id).await?;
        let saved = saved.ok_or_else(|| Error::not_found("schedule").at("scheduleId"))?;
        audience.unsubscribed.clone_from(&saved.audience.unsubscribed);
    }
    Ok(audience)
}
