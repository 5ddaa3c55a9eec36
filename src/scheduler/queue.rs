//! Putting runs in a schedule's queue on request, and keeping them in single file.

use serde_json::json;
use uuid::Uuid;

use super::runs::{self, Run};
use super::{RunId, ScheduleId, editing, schedules};
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::mail::{self, Topic};
use crate::support::error::{Error, Result};

const MAX_UNFINISHED_RUNS: i32 = 25;

/// Also when the schedule is paused.
pub async fn run_now(viewer: &Viewer, id: ScheduleId) -> Result<Run> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let schedule = schedules::lock(&mut tx, id).await?;
    let insert = sql("INSERT INTO report_runs
             (tenant_id, schedule_id, report_id, time_zone, format, mail_when_empty, scheduled_for, manual)
         SELECT $1, id, report_id, time_zone, format, mail_when_empty, clock_now(), true
         FROM report_schedules WHERE tenant_id = $1 AND id = $2 RETURNING id");
    let (run,): (RunId,) = tx.one(insert.bind(id)).await?;
    admit(&mut tx, id).await?;
    let run = find(&mut tx, run).await?;
    let event = editing::event(viewer.directory(), "schedule.run_requested", &schedule);
    editing::commit(viewer, tx, event.after(json!({ "runId": run.id }))).await?;
    Ok(run)
}

/// Queues the failed deliveries and mails again. The answer never tells whether there was such a mail.
pub async fn retry(viewer: &Viewer, id: RunId) -> Result<Run> {
    viewer.require(Privilege::ReportAdministrator)?;
    let mut tx = viewer.begin().await?;
    let schedule = find(&mut tx, id).await?.schedule;
    let schedule = schedules::lock(&mut tx, schedule).await?;
    // Read again under the lock, which a worker holds while it saves.
    let run = find(&mut tx, id).await?;
    if !run.has_run() {
        return Err(Error::conflict("Only a FINISHED or FAILED run can be retried."));
    }
    if run.tally.failed > 0 {
        let again = sql("WITH again AS (
                 UPDATE deliveries SET status = 'PENDING', attempts = 0, failure_reason = NULL
                 WHERE tenant_id = $1 AND run_id = $2 AND status = 'FAILED')
             UPDATE report_runs SET status = 'QUEUED', reason = NULL, finished_at = NULL, pending = failed, failed = 0
             WHERE tenant_id = $1 AND id = $2");
        tx.execute(again.bind(id)).await?;
        admit(&mut tx, schedule.id).await?;
    }
    let delivered = sql("SELECT ARRAY(SELECT id FROM deliveries WHERE tenant_id = $1 AND run_id = $2)");
    let (deliveries,): (Vec<Uuid>,) = tx.one(delivered.bind(id)).await?;
    mail::retry_failed(&mut tx, Topic::Delivery, &deliveries).await?;
    let run = find(&mut tx, id).await?;
    let event = editing::event(viewer.directory(), "schedule.run_retried", &schedule);
    editing::commit(viewer, tx, event.after(json!({ "runId": id }))).await?;
    Ok(run)
}

async fn find(tx: &mut Tx, id: RunId) -> Result<Run> {
    runs::load(tx, id).await?.ok_or_else(|| Error::not_found("run"))
}

/// Counts a run that has just been queued, and starts it if it is the only one.
async fn admit(tx: &mut Tx, schedule: ScheduleId) -> Result<()> {
    let count = sql("UPDATE report_schedules SET unfinished_runs = unfinished_runs + 1
                     WHERE tenant_id = $1 AND id = $2 RETURNING unfinished_runs");
    match tx.one::<(i32,)>(count.bind(schedule)).await?.0 {
        1 => start_next(tx, schedule).await,
        ..=MAX_UNFINISHED_RUNS => Ok(()),
        _ => Err(Error::limit(format!("The schedule already has {MAX_UNFINISHED_RUNS} unfinished runs."))),
    }
}

/// Offers the oldest waiting run to the workers. The caller has locked the schedule, and none of its runs is on offer.
pub(super) async fn start_next(tx: &mut Tx, schedule: ScheduleId) -> Result<()> {
    let offer = sql("UPDATE report_runs SET available_at = clock_now() WHERE tenant_id = $1 AND id = (
         SELECT id FROM report_runs WHERE tenant_id = $1 AND schedule_id = $2 AND finished_at IS NULL
         ORDER BY queued_at LIMIT 1)");
    tx.execute(offer.bind(schedule)).await.map(drop)
}
