//! Creating, changing, pausing and deleting schedules.

use serde_json::{Value, json};

use super::recipients::Audience;
use super::schedules::{self, COLUMNS, Schedule};
use super::timetable::Timetable;
use super::{ScheduleId, next_run};
use crate::access::{Directory, ItemKind, Privilege};
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::directory::audit::{self, Event};
use crate::directory::{Change, items};
use crate::reports::FileFormat;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId};
use crate::support::text;
use crate::support::time_zones::Zone;

const MAX_SCHEDULES: i64 = 20_000;

pub struct NewSchedule {
    pub report: ItemId,
    pub cron: String,
    /// The tenant's by default.
    pub time_zone: Option<String>,
    pub format: FileFormat,
    pub users: Vec<UserId>,
    pub groups: Vec<GroupId>,
    pub mail_when_empty: bool,
}

pub struct ScheduleUpdate {
    pub cron: Option<String>,
    /// Cleared, it is the tenant's.
    pub time_zone: Option<Option<String>>,
    pub format: Option<FileFormat>,
    pub users: Option<Vec<UserId>>,
    pub groups: Option<Vec<GroupId>>,
    pub mail_when_empty: Option<bool>,
}

pub(super) fn check(viewer: &Viewer, new: &NewSchedule) -> Result<(Audience, Timetable)> {
    viewer.require(Privilege::ReportAdministrator)?;
    let audience = Audience::checked(viewer.directory(), new.report, &new.users, &new.groups)?;
    Ok((audience, acceptable_timetable(viewer, &new.cron, zone(viewer, new.time_zone.clone())?)?))
}

pub async fn create(viewer: &Viewer, new: NewSchedule) -> Result<Schedule> {
    let (audience, timetable) = check(viewer, &new)?;
    let zone = timetable.zone();

    let mut tx = viewer.begin().await?;
    let (count, now): (i64, _) =
        tx.one(sql("SELECT count(*), clock_now() FROM report_schedules WHERE tenant_id = $1")).await?;
    if count >= MAX_SCHEDULES {
        return Err(Error::limit(format!("A tenant has at most {MAX_SCHEDULES} schedules.")));
    }
    let insert = sql(format!(
        "INSERT INTO report_schedules
             (tenant_id, id, report_id, user_ids, group_ids, cron, time_zone, format, mail_when_empty,
              next_run_at, planned_for, planned_offset, planned_rules)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $10, $11, $12) RETURNING {COLUMNS}"
    ));
    let insert = insert.bind(ScheduleId::random()).bind(new.report).bind(audience.users).bind(audience.groups);
    let insert = insert.bind(new.cron.trim()).bind(zone.name()).bind(new.format).bind(new.mail_when_empty);
    let next = timetable.next_after(now);
    let schedule: Schedule = tx
        .one(insert.bind(next).bind(next_run::offset(zone, next)).bind(next_run::rules()))
        .await
        .map_err(|error| error.on_violation("report_schedules_report", || Error::not_found("report").at("reportId")))?;
    commit(viewer, tx, event(viewer.directory(), "schedule.created", &schedule).after(settings(&schedule))).await?;
    Ok(schedule)
}

pub async fn update(viewer: &Viewer, id: ScheduleId, update: ScheduleUpdate) -> Result<Schedule> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let before = schedules::lock(&mut tx, id).await?;
    let mut after = before.clone();

    let (users, groups) = (update.users.as_deref(), update.groups.as_deref());
    let report = before.audience.report;
    let named = Audience::checked(viewer.directory(), report, users.unwrap_or(&[]), groups.unwrap_or(&[]))?;
    if users.is_some() {
        after.audience.users = named.users;
    }
    if groups.is_some() {
        after.audience.groups = named.groups;
    }
    after.format = update.format.unwrap_or(before.format);
    after.mail_when_empty = update.mail_when_empty.unwrap_or(before.mail_when_empty);
    after.cron = update.cron.as_deref().unwrap_or(&before.cron).trim().to_owned();
    let zone = zone(viewer, update.time_zone.unwrap_or_else(|| Some(before.time_zone.clone())))?;
    after.time_zone = zone.name().to_owned();

    // Any other edit leaves an occurrence that is already due in place.
    if (&after.cron, &after.time_zone) != (&before.cron, &before.time_zone) {
        let next = acceptable_timetable(viewer, &after.cron, zone)?.next_after(super::now(&mut tx).await?);
        after.next_run_at = next.filter(|_| !after.paused);
        next_run::store(&mut tx, &[(id, zone, after.next_run_at)]).await?;
    }
    let save = sql("UPDATE report_schedules SET user_ids = $3, group_ids = $4, cron = $5, time_zone = $6, format = $7,
                        mail_when_empty = $8
                    WHERE tenant_id = $1 AND id = $2");
    let save = save.bind(id).bind(&after.audience.users).bind(&after.audience.groups).bind(&after.cron);
    tx.execute(save.bind(zone.name()).bind(after.format).bind(after.mail_when_empty)).await?;
    let event = event(viewer.directory(), "schedule.updated", &after);
    commit(viewer, tx, event.before(settings(&before)).after(settings(&after))).await?;
    Ok(after)
}

/// The time spent paused is not caught up.
pub async fn set_paused(viewer: &Viewer, id: ScheduleId, paused: bool) -> Result<Schedule> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let before = schedules::lock(&mut tx, id).await?;
    if before.paused == paused {
        return Ok(before);
    }
    let save = sql(format!(
        "UPDATE report_schedules SET paused = $3, paused_reason = NULL, failing_runs = 0, next_run_at = NULL
         WHERE tenant_id = $1 AND id = $2 RETURNING {COLUMNS}"
    ));
    let mut after: Schedule = tx.one(save.bind(id).bind(paused)).await?;
    if !paused {
        let timetable = after.timetable()?;
        after.next_run_at = timetable.next_after(super::now(&mut tx).await?);
        next_run::store(&mut tx, &[(id, timetable.zone(), after.next_run_at)]).await?;
    }
    let event = event(viewer.directory(), if paused { "schedule.paused" } else { "schedule.resumed" }, &after);
    commit(viewer, tx, event.before(json!({ "paused": !paused })).after(json!({ "paused": paused }))).await?;
    Ok(after)
}

/// What it delivered stays in the inboxes.
pub async fn delete(viewer: &Viewer, id: ScheduleId) -> Result<()> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let delete = sql(format!("DELETE FROM report_schedules WHERE tenant_id = $1 AND id = $2 RETURNING {COLUMNS}"));
    let schedule: Schedule = tx.optional(delete.bind(id)).await?.ok_or_else(|| Error::not_found("schedule"))?;
    commit(viewer, tx, event(viewer.directory(), "schedule.deleted", &schedule).before(settings(&schedule))).await
}

/// Deletes a report together with its grants and its schedules.
pub async fn delete_report(viewer: &Viewer, id: ItemId) -> Result<()> {
    let mut change = Change::begin(viewer, Privilege::ReportAdministrator).await?;
    delete_all_of(&mut change, id).await?;
    items::remove(&mut change, ItemKind::Report, id, None).await?;
    change.commit().await.map(drop)
}

async fn delete_all_of(change: &mut Change, report: ItemId) -> Result<()> {
    let delete =
        sql(format!("DELETE FROM report_schedules WHERE tenant_id = $1 AND report_id = $2 RETURNING {COLUMNS}"));
    let (directory, schedules): (_, Vec<Schedule>) = (change.directory(), change.tx.all(delete.bind(report)).await?);
    let deleted = |schedule| event(&directory, "schedule.deleted", schedule).before(settings(schedule));
    audit::record_all(&mut change.tx, change.viewer.id(), &Vec::from_iter(schedules.iter().map(deleted))).await
}

fn zone(viewer: &Viewer, name: Option<String>) -> Result<Zone> {
    name.map_or(Ok(viewer.time_zone()), |name| text::time_zone("timeZone", &name))
}

fn acceptable_timetable(viewer: &Viewer, cron: &str, zone: Zone) -> Result<Timetable> {
    let timetable = Timetable::parse(cron, zone)?;
    timetable.require_spacing(viewer.services().settings.min_schedule_seconds.into())?;
    Ok(timetable)
}

/// A schedule has no name of its own, so it goes by its report's.
pub(super) fn event(directory: &Directory, action: &str, schedule: &Schedule) -> Event {
    let report = directory.item(ItemKind::Report, schedule.audience.report);
    Event::new(action, schedule.id, report.map_or("", |report| &report.name))
}

pub(super) async fn commit(viewer: &Viewer, mut tx: Tx, event: Event) -> Result<()> {
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    tx.commit().await
}

fn settings(schedule: &Schedule) -> Value {
    json!({
        "reportId": schedule.audience.report,
        "cron": schedule.cron,
        "timeZone": schedule.time_zone,
        "format": schedule.format.as_str(),
        "userIds": schedule.audience.users,
        "groupIds": schedule.audience.groups,
        "mailWhenEmpty": schedule.mail_when_empty,
    })
}
