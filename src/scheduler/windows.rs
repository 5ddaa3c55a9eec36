//! The windows of a schedule with `sinceLastRun`: which submissions each run holds.
//!
//! The schedule stores where its next window starts. Queueing a timed run moves that to the run's
//! time, so the windows of timed runs follow each other with no gap. Every function here needs the
//! schedule's row locked.

use chrono::{DateTime, Utc};
use diesel::dsl::not;
use diesel::prelude::*;

use super::ScheduleId;
use super::runs::RunStatus;
use super::schedules::{self, Schedule};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::functions::{clock_now, coalesce};
use crate::db::schema::{report_runs, report_schedules};
use crate::reports;
use crate::support::error::Result;
use crate::support::time_zones::Zone;

/// The start of a window, which is included, and its end, which is not.
pub type Window = (DateTime<Utc>, DateTime<Utc>);

/// Returns where the first window starts if an existing schedule is given `sinceLastRun`: where the
/// last timed run that did not fail left off, or else when the schedule was made.
pub async fn first_start(
    viewer: &Viewer,
    tx: &mut Tx,
    schedule: &Schedule,
) -> Result<DateTime<Utc>> {
    let last_run = report_runs::table
        .filter(report_runs::tenant_id.eq(tx.tenant()))
        .filter(report_runs::schedule_id.eq(schedule.id))
        .filter(not(report_runs::manual))
        .filter(report_runs::status.ne_all([RunStatus::Failed, RunStatus::Missed]))
        // If the database's clock was set back, some runs lie ahead, and those since held nothing.
        .filter(coalesce(report_runs::window_end, report_runs::scheduled_for).le(clock_now()))
        .order(report_runs::scheduled_for.desc())
        .select((report_runs::scheduled_for, report_runs::window_end, report_runs::time_zone))
        .limit(1);
    let last_run: Option<(DateTime<Utc>, Option<DateTime<Utc>>, String)> =
        tx.fetch_optional(last_run).await?;
    match last_run {
        None => Ok(schedule.created_at.min(tx.now().await?)),
        Some((at, Some(_), _)) => Ok(at),
        // A period of whole days ends some hours or days before its run.
        Some((at, None, zone)) => {
            let definition = reports::definition(tx, schedule.audience.report).await?;
            let period = definition.and_then(|definition| definition.period);
            let first_day = viewer.directory().tenant.first_day_of_week;
            let span = period.map(|period| period.span(at, Zone::named_or_utc(&zone), first_day));
            Ok(span.map_or(at, |span| span.end().min(at)))
        }
    }
}

/// Leaves the forms of a timed run that reached nobody to the next run.
pub async fn give_back(tx: &mut Tx, schedule: ScheduleId, (start, end): Window) -> Result<()> {
    move_start(tx, schedule, end, start).await
}

/// Undoes `give_back`, for a run that is retried.
pub async fn take_again(tx: &mut Tx, schedule: ScheduleId, (start, end): Window) -> Result<()> {
    move_start(tx, schedule, start, end).await
}

/// Changes nothing if the start is elsewhere, as it is once `sinceLastRun` has been turned off.
async fn move_start(
    tx: &mut Tx,
    schedule: ScheduleId,
    from: DateTime<Utc>,
    to: DateTime<Utc>,
) -> Result<()> {
    let update = diesel::update(schedules::row(tx.tenant(), schedule))
        .filter(report_schedules::window_start.eq(from))
        .set(report_schedules::window_start.eq(to));
    tx.execute(update).await.map(drop)
}
