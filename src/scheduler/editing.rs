//! Creating, changing, pausing and deleting schedules.

use chrono::{DateTime, NaiveDate, Utc};
use diesel::dsl::count_star;
use diesel::prelude::*;
use serde_json::json;

use super::audience::Audience;
use super::audit_events::{event, record_and_commit, settings};
use super::schedules::{self, Schedule};
use super::timetable::Timetable;
use super::weeks::Weeks;
use super::{ScheduleId, next_run, windows};
use crate::access::{ItemKind, Privilege};
use crate::auth::Viewer;
use crate::db::functions::clock_now;
use crate::db::schema::report_schedules;
use crate::directory::{Change, audit, items};
use crate::reports::{CsvStyle, FileFormat};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId};
use crate::support::text;
use crate::support::time_zones::Zone;

const MAX_SCHEDULES: i64 = 20_000;

pub struct NewSchedule {
    pub report: ItemId,
    pub cron: String,
    /// `None` stands for the tenant's time zone.
    pub time_zone: Option<String>,
    pub every_weeks: i32,
    pub weeks_from: Option<NaiveDate>,
    pub since_last_run: bool,
    pub format: FileFormat,
    pub csv_style: CsvStyle,
    pub users: Vec<UserId>,
    pub groups: Vec<GroupId>,
    pub mail_when_empty: bool,
}

pub struct ScheduleUpdate {
    pub cron: Option<String>,
    /// `Some(None)` sets it to the tenant's time zone.
    pub time_zone: Option<Option<String>>,
    /// Setting it to 1 clears `weeks_from`.
    pub every_weeks: Option<i32>,
    pub weeks_from: Option<Option<NaiveDate>>,
    pub since_last_run: Option<bool>,
    pub format: Option<FileFormat>,
    pub csv_style: Option<CsvStyle>,
    pub users: Option<Vec<UserId>>,
    pub groups: Option<Vec<GroupId>>,
    pub mail_when_empty: Option<bool>,
}

/// Checks a new schedule and the viewer's right to create it, without saving anything.
pub(super) fn check(viewer: &Viewer, new: &NewSchedule) -> Result<(Audience, Timetable)> {
    viewer.require(Privilege::ReportAdministrator)?;
    let audience = Audience::checked(viewer.directory(), new.report, &new.users, &new.groups)?;
    let zone = zone_or_default(viewer, new.time_zone.clone())?;
    let weeks = Weeks::checked(new.every_weeks, new.weeks_from)?;
    Ok((audience, checked_timetable(viewer, &new.cron, zone, weeks)?))
}

pub async fn create(viewer: &Viewer, new: NewSchedule) -> Result<Schedule> {
    let (audience, timetable) = check(viewer, &new)?;
    let zone = timetable.zone();

    let mut tx = viewer.begin().await?;
    let in_tenant = report_schedules::table.filter(report_schedules::tenant_id.eq(tx.tenant()));
    let (count, now): (i64, _) =
        tx.fetch_one(in_tenant.select((count_star(), clock_now()))).await?;
    if count >= MAX_SCHEDULES {
        return Err(Error::limit(format!("A tenant has at most {MAX_SCHEDULES} schedules.")));
    }
    let next = timetable.next_after(now);
    let insert = diesel::insert_into(report_schedules::table).values((
        report_schedules::tenant_id.eq(tx.tenant()),
        report_schedules::id.eq(ScheduleId::random()),
        report_schedules::report_id.eq(new.report),
        report_schedules::user_ids.eq(audience.users),
        report_schedules::group_ids.eq(audience.groups),
        report_schedules::cron.eq(new.cron.trim()),
        report_schedules::time_zone.eq(zone.name()),
        report_schedules::every_weeks.eq(new.every_weeks),
        report_schedules::weeks_from.eq(new.weeks_from),
        report_schedules::window_start.eq(new.since_last_run.then_some(now)),
        report_schedules::format.eq(new.format),
        report_schedules::csv_style.eq(new.csv_style),
        report_schedules::mail_when_empty.eq(new.mail_when_empty),
        report_schedules::next_run_at.eq(next),
        report_schedules::planned_for.eq(next),
        report_schedules::planned_offset.eq(next_run::planned_offset(zone, next)),
        report_schedules::planned_rules.eq(next_run::rules_version()),
    ));
    let report_is_gone = || Error::not_found("report").at("reportId");
    let inserted = tx.fetch_one(insert.returning(Schedule::as_returning())).await;
    let schedule =
        inserted.map_err(|error| error.on_violation("report_schedules_report", report_is_gone))?;
    let event = event(viewer.directory(), "schedule.created", &schedule);
    record_and_commit(viewer, tx, event.after(settings(&schedule))).await?;
    Ok(schedule)
}

pub async fn update(viewer: &Viewer, id: ScheduleId, update: ScheduleUpdate) -> Result<Schedule> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let before = schedules::lock(&mut tx, id).await?;
    let mut after = before.clone();

    let (users, groups) = (update.users.as_deref(), update.groups.as_deref());
    let report = before.audience.report;
    let named =
        Audience::checked(viewer.directory(), report, users.unwrap_or(&[]), groups.unwrap_or(&[]))?;
    if users.is_some() {
        after.audience.users = named.users;
    }
    if groups.is_some() {
        after.audience.groups = named.groups;
    }
    after.format = update.format.unwrap_or(before.format);
    after.csv_style = update.csv_style.unwrap_or(before.csv_style);
    after.mail_when_empty = update.mail_when_empty.unwrap_or(before.mail_when_empty);
    after.cron = update.cron.as_deref().unwrap_or(&before.cron).trim().to_owned();
    let zone = zone_or_default(
        viewer,
        update.time_zone.unwrap_or_else(|| Some(before.time_zone.clone())),
    )?;
    after.time_zone = zone.name().to_owned();
    after.every_weeks = update.every_weeks.unwrap_or(before.every_weeks);
    after.weeks_from =
        update.weeks_from.unwrap_or(before.weeks_from.filter(|_| after.every_weeks > 1));
    let weeks = after.weeks()?;
    after.window_start = match (update.since_last_run, before.window_start) {
        (Some(true), None) => Some(Box::pin(windows::first_start(viewer, &mut tx, &before)).await?),
        (Some(false), _) => None,
        (_, start) => start,
    };

    // Any other edit leaves an occurrence that is already due in place.
    if (&after.cron, &after.time_zone, weeks) != (&before.cron, &before.time_zone, before.weeks()?)
    {
        let timetable = checked_timetable(viewer, &after.cron, zone, weeks)?;
        let next = timetable.next_after(tx.now().await?);
        after.next_run_at = next.filter(|_| !after.paused);
        next_run::store(&mut tx, &[(id, zone, after.next_run_at)]).await?;
    }
    let save = diesel::update(schedules::row(tx.tenant(), id)).set((
        report_schedules::user_ids.eq(&after.audience.users),
        report_schedules::group_ids.eq(&after.audience.groups),
        report_schedules::cron.eq(&after.cron),
        report_schedules::time_zone.eq(&after.time_zone),
        report_schedules::every_weeks.eq(after.every_weeks),
        report_schedules::weeks_from.eq(after.weeks_from),
        report_schedules::window_start.eq(after.window_start),
        report_schedules::format.eq(after.format),
        report_schedules::csv_style.eq(after.csv_style),
        report_schedules::mail_when_empty.eq(after.mail_when_empty),
    ));
    after.updated_at = tx.fetch_one(save.returning(report_schedules::updated_at)).await?;
    let event = event(viewer.directory(), "schedule.updated", &after);
    record_and_commit(viewer, tx, event.before(settings(&before)).after(settings(&after))).await?;
    Ok(after)
}

/// Pauses or resumes a schedule. The time spent paused is not caught up.
pub async fn set_paused(viewer: &Viewer, id: ScheduleId, paused: bool) -> Result<Schedule> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let before = schedules::lock(&mut tx, id).await?;
    if before.paused == paused {
        return Ok(before);
    }
    let save = diesel::update(schedules::row(tx.tenant(), id)).set((
        report_schedules::paused.eq(paused),
        report_schedules::paused_reason.eq(None::<String>),
        report_schedules::failing_runs.eq(0),
        report_schedules::next_run_at.eq(None::<DateTime<Utc>>),
    ));
    let mut after: Schedule = tx.fetch_one(save.returning(Schedule::as_returning())).await?;
    if !paused {
        let timetable = after.timetable()?;
        after.next_run_at = timetable.next_after(tx.now().await?);
        next_run::store(&mut tx, &[(id, timetable.zone(), after.next_run_at)]).await?;
    }
    let action = if paused { "schedule.paused" } else { "schedule.resumed" };
    let event = event(viewer.directory(), action, &after);
    let event = event.before(json!({ "paused": !paused })).after(json!({ "paused": paused }));
    record_and_commit(viewer, tx, event).await?;
    Ok(after)
}

/// Deletes a schedule. What it delivered stays in the inboxes.
pub async fn delete(viewer: &Viewer, id: ScheduleId) -> Result<()> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let delete =
        diesel::delete(schedules::row(tx.tenant(), id)).returning(Schedule::as_returning());
    let schedule = tx.fetch_optional(delete).await?.ok_or_else(|| Error::not_found("schedule"))?;
    let event = event(viewer.directory(), "schedule.deleted", &schedule);
    record_and_commit(viewer, tx, event.before(settings(&schedule))).await
}

/// Deletes a report together with its grants and its schedules.
pub async fn delete_report(viewer: &Viewer, id: ItemId) -> Result<()> {
    let mut change = Change::begin(viewer, Privilege::ReportAdministrator).await?;
    delete_schedules_of(&mut change, id).await?;
    items::remove(&mut change, ItemKind::Report, id, None).await?;
    change.commit().await.map(drop)
}

async fn delete_schedules_of(change: &mut Change, report: ItemId) -> Result<()> {
    let of_report = report_schedules::table
        .filter(report_schedules::tenant_id.eq(change.tx.tenant()))
        .filter(report_schedules::report_id.eq(report));
    let delete = diesel::delete(of_report).returning(Schedule::as_returning());
    let directory = change.directory();
    let schedules: Vec<Schedule> = change.tx.fetch_all(delete).await?;
    let deleted =
        |schedule| event(&directory, "schedule.deleted", schedule).before(settings(schedule));
    let events: Vec<_> = schedules.iter().map(deleted).collect();
    audit::record_all(&mut change.tx, change.viewer.id(), &events).await
}

fn zone_or_default(viewer: &Viewer, name: Option<String>) -> Result<Zone> {
    name.map_or(Ok(viewer.time_zone()), |name| text::time_zone("timeZone", &name))
}

fn checked_timetable(
    viewer: &Viewer,
    cron: &str,
    zone: Zone,
    weeks: Option<Weeks>,
) -> Result<Timetable> {
    let timetable = Timetable::parse(cron, zone)?.in_weeks(weeks);
    timetable.require_spacing(viewer.services().settings.min_schedule_seconds.into())?;
    Ok(timetable)
}
