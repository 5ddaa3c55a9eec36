//! Why a file was not made, how often that is tried, and what becomes of a schedule that keeps failing.

use serde_json::json;

use super::claim::Claim;
use super::turn::Turn;
use crate::access::{Directory, Privilege};
use crate::auth::Services;
use crate::db::{Tx, sql};
use crate::directory::audit;
use crate::notifications::{self, About, Kind, Notice};
use crate::scheduler::schedules::COLUMNS;
use crate::scheduler::{ScheduleId, editing};
use crate::support::error::{Code, Error, Result};

const FAILING_RUNS_BEFORE_PAUSE: i32 = 5;

#[derive(Clone, Copy)]
pub enum Failure {
    Report,
    Database,
    StorageFull,
    WorkersLost,
}

impl Failure {
    pub fn of(claim: &Claim, error: &Error) -> Self {
        tracing::warn!(tenant = %claim.tenant, run = %claim.run, cause = error.message, "a report's file was not made");
        if error.code == Code::Unavailable { Self::Database } else { Self::Report }
    }

    /// Administrators read this, so it never holds an error's own text, which could quote a row.
    pub fn reason(self) -> &'static str {
        match self {
            Self::Report | Self::Database | Self::WorkersLost => {
                "The report could not be made. The server's log has the cause."
            }
            Self::StorageFull => "The tenant's storage is full.",
        }
    }

    pub fn max_attempts(self) -> i32 {
        match self {
            Self::Report | Self::StorageFull => 3,
            // A restart is not the report's fault, but a statement that always times out looks the same.
            Self::Database => 10,
            Self::WorkersLost => 1,
        }
    }
}

/// The seconds between one round of attempts and the next.
pub fn back_off(round: i32) -> f64 {
    if round == 0 { 5.0 } else { 30.0 }
}

/// For a run that ended with failed deliveries. Speaks at the first of a series, and when it gives up.
pub async fn escalate(
    services: &Services,
    tx: &mut Tx,
    turn: &Turn,
    failing_runs: i32,
    delivered_nothing: bool,
) -> Result<()> {
    let reason = format!("Its last {failing_runs} runs failed.");
    if delivered_nothing && failing_runs >= FAILING_RUNS_BEFORE_PAUSE {
        pause(services, tx, &turn.directory, turn.schedule.id, &reason).await
    } else if failing_runs == 1 {
        tell_administrators(services, tx, &turn.directory, format!("A scheduled run of {} failed", turn.report_name))
            .await
    } else {
        Ok(())
    }
}

/// Does nothing if it was paused already.
pub async fn pause(
    services: &Services,
    tx: &mut Tx,
    directory: &Directory,
    id: ScheduleId,
    reason: &str,
) -> Result<()> {
    let pause = sql(format!(
        "UPDATE report_schedules SET paused = true, paused_reason = $3, next_run_at = NULL
         WHERE tenant_id = $1 AND id = $2 AND NOT paused RETURNING {COLUMNS}"
    ));
    let Some(schedule) = tx.optional(pause.bind(id).bind(reason)).await? else { return Ok(()) };
    let event = editing::event(directory, "schedule.paused", &schedule).before(json!({ "paused": false }));
    let title = format!("A schedule of {} is paused. {reason}", event.subject_name.as_deref().unwrap_or_default());
    audit::record(tx, None, event.after(json!({ "paused": true, "reason": reason }))).await?;
    tell_administrators(services, tx, directory, title).await
}

async fn tell_administrators(services: &Services, tx: &mut Tx, directory: &Directory, title: String) -> Result<()> {
    let administrators = directory.everyone().filter(|person| person.holds(Privilege::ReportAdministrator));
    let administrators: Vec<_> = administrators.map(|person| person.user().id).collect();
    let notice = Notice { kind: Kind::ReportFailure, title, about: About::Nothing, mail: true };
    notifications::notify(services, tx, &notice, &administrators).await
}
