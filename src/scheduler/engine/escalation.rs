//! Telling administrators about a failing schedule, and pausing one that keeps failing.

use chrono::{DateTime, Utc};
use diesel::dsl::not;
use diesel::prelude::*;
use serde_json::json;

use super::batch::RunBatch;
use crate::access::{Directory, Privilege};
use crate::auth::Services;
use crate::db::Tx;
use crate::db::schema::report_schedules;
use crate::directory::audit;
use crate::notifications::{self, About, Kind, Notice};
use crate::scheduler::schedules::{self, Schedule};
use crate::scheduler::{ScheduleId, audit_events};
use crate::support::error::Result;

const FAILING_RUNS_BEFORE_PAUSE: i32 = 5;

/// Handles a run that ended with failed deliveries.
///
/// Administrators are notified at the first such run in a series, and again if the schedule is
/// paused.
pub async fn escalate(
    services: &Services,
    tx: &mut Tx,
    batch: &RunBatch,
    failing_runs: i32,
    delivered_nothing: bool,
) -> Result<()> {
    if delivered_nothing && failing_runs >= FAILING_RUNS_BEFORE_PAUSE {
        let reason = format!("Its last {failing_runs} runs failed.");
        pause(services, tx, &batch.directory, batch.schedule.id, &reason).await
    } else if failing_runs == 1 {
        let title = format!("A scheduled run of {} failed", batch.report_name);
        notify_administrators(services, tx, &batch.directory, title).await
    } else {
        Ok(())
    }
}

/// Pauses a schedule and notifies the administrators. It does nothing if the schedule is paused
/// already.
pub async fn pause(
    services: &Services,
    tx: &mut Tx,
    directory: &Directory,
    id: ScheduleId,
    reason: &str,
) -> Result<()> {
    let update = diesel::update(schedules::row(tx.tenant(), id))
        .filter(not(report_schedules::paused))
        .set((
            report_schedules::paused.eq(true),
            report_schedules::paused_reason.eq(reason),
            report_schedules::next_run_at.eq(None::<DateTime<Utc>>),
        ))
        .returning(Schedule::as_returning());
    let Some(schedule) = tx.fetch_optional(update).await? else { return Ok(()) };
    let event = audit_events::event(directory, "schedule.paused", &schedule)
        .before(json!({ "paused": false }))
        .after(json!({ "paused": true, "reason": reason }));
    let report_name = event.subject_name.as_deref().unwrap_or_default();
    let title = format!("A schedule of {report_name} is paused. {reason}");
    audit::record(tx, None, event).await?;
    notify_administrators(services, tx, directory, title).await
}

async fn notify_administrators(
    services: &Services,
    tx: &mut Tx,
    directory: &Directory,
    title: String,
) -> Result<()> {
    let administrators =
        directory.everyone().filter(|person| person.holds(Privilege::ReportAdministrator));
    let administrators: Vec<_> = administrators.map(|person| person.user().id).collect();
    let notice = Notice { kind: Kind::ReportFailure, title, about: About::Nothing, mail: true };
    notifications::notify(services, tx, &notice, &administrators).await
}
