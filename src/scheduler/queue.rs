//! Queueing runs on request, and keeping each schedule to one run at a time.

use chrono::TimeDelta;
use diesel::prelude::*;
use serde_json::json;
use uuid::Uuid;

use super::runs::{self, Run, RunStatus};
use super::schedules::{self, Schedule};
use super::{RunId, ScheduleId, audit_events, windows};
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::functions::{clock_now, hashtextextended, pg_advisory_xact_lock};
use crate::db::schema::{deliveries, report_runs, report_schedules};
use crate::db::{Tx, sql};
use crate::mail::{self, Topic};
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;

const MAX_UNFINISHED_RUNS: i32 = 25;
const MAX_TESTS_AN_HOUR: i64 = 20;

/// Queues a manual run, even if the schedule is paused.
pub async fn run_now(viewer: &Viewer, id: ScheduleId) -> Result<Run> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let schedule = schedules::lock(&mut tx, id).await?;
    let run = queue_manual_run(&mut tx, &schedule, None).await?;
    let event = audit_events::event(viewer.directory(), "schedule.run_requested", &schedule);
    audit_events::record_and_commit(viewer, tx, event.after(json!({ "runId": run.id }))).await?;
    Ok(run)
}

/// Queues a manual run whose only recipient is the viewer, whether or not the schedule names them.
pub async fn send_test(viewer: &Viewer, id: ScheduleId) -> Result<Run> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let schedule = schedules::lock(&mut tx, id).await?;
    if !viewer.access().can_view_report(schedule.audience.report) {
        return Err(Error::forbidden(
            "A test holds your own rows, so it takes REPORT_VIEW on the report, or on a folder above it.",
        ));
    }
    require_test_left(&mut tx, viewer.id()).await?;
    let run = queue_manual_run(&mut tx, &schedule, Some(viewer.id())).await?;
    let event = audit_events::event(viewer.directory(), "schedule.test_requested", &schedule);
    audit_events::record_and_commit(viewer, tx, event.after(json!({ "runId": run.id }))).await?;
    Ok(run)
}

async fn require_test_left(tx: &mut Tx, user: UserId) -> Result<()> {
    // Tests of different schedules would otherwise not see each other.
    let lock = pg_advisory_xact_lock(hashtextextended(format!("tests for {user}"), 0));
    tx.execute(diesel::select(lock)).await?;
    let recent = report_runs::table
        .filter(report_runs::tenant_id.eq(tx.tenant()))
        .filter(report_runs::test_for.eq(user))
        .filter(report_runs::scheduled_for.gt(clock_now() - TimeDelta::hours(1)));
    if tx.fetch_one::<i64>(recent.count()).await? >= MAX_TESTS_AN_HOUR {
        return Err(Error::limit(format!(
            "One person can send at most {MAX_TESTS_AN_HOUR} tests in an hour."
        )));
    }
    Ok(())
}

/// The run holds what a timed run would hold now, and leaves the schedule's next window as it is.
async fn queue_manual_run(
    tx: &mut Tx,
    schedule: &Schedule,
    test_for: Option<UserId>,
) -> Result<Run> {
    let now = tx.now().await?;
    let insert = diesel::insert_into(report_runs::table).values((
        report_runs::tenant_id.eq(tx.tenant()),
        report_runs::schedule_id.eq(schedule.id),
        report_runs::report_id.eq(schedule.audience.report),
        report_runs::time_zone.eq(&schedule.time_zone),
        report_runs::format.eq(schedule.format),
        report_runs::csv_style.eq(schedule.csv_style),
        // The mail is part of what is tested.
        report_runs::mail_when_empty.eq(schedule.mail_when_empty || test_for.is_some()),
        report_runs::scheduled_for.eq(now),
        report_runs::manual.eq(true),
        report_runs::test_for.eq(test_for),
        report_runs::window_start.eq(schedule.window_start),
        report_runs::window_end.eq(schedule.window_start.map(|start| start.max(now))),
    ));
    let run: RunId = tx.fetch_one(insert.returning(report_runs::id)).await?;
    count_queued_run(tx, schedule.id).await?;
    find(tx, run).await
}

/// Queues the failed deliveries and mails again. The result never tells whether there was such a
/// mail.
pub async fn retry(viewer: &Viewer, id: RunId) -> Result<Run> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let schedule = find(&mut tx, id).await?.schedule_id;
    let schedule = schedules::lock(&mut tx, schedule).await?;
    // The run is read again under the lock, which a worker holds while it saves.
    let run = find(&mut tx, id).await?;
    if !run.is_finished_or_failed() {
        return Err(Error::conflict("Only a FINISHED or FAILED run can be retried."));
    }
    if run.test_for.is_some() {
        return Err(Error::conflict("A test cannot be retried. Send another."));
    }
    if run.superseded {
        return Err(Error::conflict("Another run has taken over this run's forms."));
    }
    let window = run.window_start.zip(run.window_end);
    if let Some(window) = window.filter(|_| run.status == RunStatus::Failed && !run.manual) {
        windows::take_again(&mut tx, schedule.id, window).await?;
    }
    if run.counts.failed > 0 {
        // This is raw SQL because a data-modifying CTE resets the deliveries.
        let requeue = sql("WITH again AS (
                 UPDATE deliveries SET status = 'PENDING', attempts = 0, failure_reason = NULL
                 WHERE tenant_id = $1 AND run_id = $2 AND status = 'FAILED')
             UPDATE report_runs SET status = 'QUEUED', reason = NULL, finished_at = NULL, pending = failed, failed = 0
             WHERE tenant_id = $1 AND id = $2");
        tx.execute(requeue.bind(id)).await?;
        count_queued_run(&mut tx, schedule.id).await?;
    }
    let of_run = deliveries::table
        .filter(deliveries::tenant_id.eq(tx.tenant()))
        .filter(deliveries::run_id.eq(id));
    let delivery_ids: Vec<Uuid> = tx.fetch_all(of_run.select(deliveries::id)).await?;
    mail::retry_failed(&mut tx, Topic::Delivery, &delivery_ids).await?;
    let run = find(&mut tx, id).await?;
    let event = audit_events::event(viewer.directory(), "schedule.run_retried", &schedule);
    audit_events::record_and_commit(viewer, tx, event.after(json!({ "runId": id }))).await?;
    Ok(run)
}

async fn find(tx: &mut Tx, id: RunId) -> Result<Run> {
    runs::load(tx, id).await?.ok_or_else(|| Error::not_found("run"))
}

/// Counts a run that has just been queued, and starts it if it is the only one.
async fn count_queued_run(tx: &mut Tx, schedule: ScheduleId) -> Result<()> {
    let increment = diesel::update(schedules::row(tx.tenant(), schedule))
        .set(report_schedules::unfinished_runs.eq(report_schedules::unfinished_runs + 1))
        .returning(report_schedules::unfinished_runs);
    match tx.fetch_one::<i32>(increment).await? {
        1 => start_next(tx, schedule).await,
        ..=MAX_UNFINISHED_RUNS => Ok(()),
        _ => Err(Error::limit(format!(
            "The schedule already has {MAX_UNFINISHED_RUNS} unfinished runs."
        ))),
    }
}

/// Makes a schedule's oldest waiting run available to the workers.
///
/// The caller must have locked the schedule, and none of its runs may be available yet.
pub(super) async fn start_next(tx: &mut Tx, schedule: ScheduleId) -> Result<()> {
    let waiting = diesel::alias!(report_runs as waiting);
    let oldest = waiting
        .filter(waiting.field(report_runs::tenant_id).eq(tx.tenant()))
        .filter(waiting.field(report_runs::schedule_id).eq(schedule))
        .filter(waiting.field(report_runs::finished_at).is_null())
        .order(waiting.field(report_runs::queued_at))
        .select(waiting.field(report_runs::id))
        .single_value();
    let update = diesel::update(report_runs::table)
        .filter(report_runs::tenant_id.eq(tx.tenant()))
        .filter(report_runs::id.nullable().eq(oldest))
        .set(report_runs::available_at.eq(clock_now().nullable()));
    tx.execute(update).await.map(drop)
}
