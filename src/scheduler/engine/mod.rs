//! The background work. A tick turns due schedules into runs; workers claim runs and take turns at them.

mod claim;
mod failures;
mod plan;
mod save;
mod store;
mod turn;

use std::time::Duration;

use chrono::{DateTime, TimeDelta, Utc};
use claim::{Claim, Rotation};
use futures_util::future::{join, join_all};
use tokio::sync::watch;
use tokio_cron_scheduler::{Job, JobScheduler};

use super::runs::{self, Run};
use super::{RunId, housekeeping};
use crate::auth::Services;
use crate::auth::Viewer;
use crate::support::error::{Error, Result};

const EVERY_SECOND: &str = "* * * * * *";
const BETWEEN_HOUSEKEEPING: TimeDelta = TimeDelta::hours(1);
/// A server that freezes inside a transaction would otherwise hold its row locks, which no lease ends.
const FREEZE_LIMIT: &str = "idle_in_transaction_session_timeout = '30s'";

/// Until `app.shutdown` is cancelled.
pub async fn work(services: Services) -> std::io::Result<()> {
    // Watches, so that signals which come while their receiver is busy count as one.
    let (tick, ticks) = watch::channel(());
    let (wake, wakes) = watch::channel(());
    let (tell_time, times) = watch::channel(DateTime::UNIX_EPOCH);

    let mut clock = JobScheduler::new().await.map_err(std::io::Error::other)?;
    let job = Job::new(EVERY_SECOND, move |_, _| tick.send_replace(())).map_err(std::io::Error::other)?;
    clock.add(job).await.map_err(std::io::Error::other)?;
    clock.start().await.map_err(std::io::Error::other)?;

    let rotation = Rotation::default();
    // Requests keep half of the connections, whatever is asked for here.
    let workers = services.settings.report_workers.min(services.settings.pool_size / 2);
    let workers = (0..workers).map(|_| take_turns(&services, &rotation, wakes.clone()));
    let background = join(answer_ticks(&services, ticks, &wake, &tell_time), keep_house(&services, times));
    join(services.shutdown.run_until_cancelled(Box::pin(background)), join_all(workers)).await;
    clock.shutdown().await.map_err(std::io::Error::other)
}

async fn answer_ticks(
    services: &Services,
    mut ticks: watch::Receiver<()>,
    wake: &watch::Sender<()>,
    tell_time: &watch::Sender<DateTime<Utc>>,
) {
    while ticks.changed().await.is_ok() {
        // An error has logged its cause, and the next tick tries again.
        if let Ok(now) = plan::queue_due_runs(services, &|| wake.send_replace(())).await {
            tell_time.send_replace(now);
        }
    }
}

/// At the first tick, and then hourly by the database's clock.
async fn keep_house(services: &Services, mut times: watch::Receiver<DateTime<Utc>>) {
    let mut last = DateTime::UNIX_EPOCH;
    while times.changed().await.is_ok() {
        let now = *times.borrow();
        if (now - last).abs() < BETWEEN_HOUSEKEEPING {
            continue;
        }
        last = now;
        if let Err(error) = housekeeping::tidy_all_tenants(services).await {
            tracing::warn!(cause = error.message, "housekeeping was interrupted");
        }
    }
}

async fn take_turns(services: &Services, rotation: &Rotation, mut wakes: watch::Receiver<()>) {
    while let Some(Ok(())) = services.shutdown.run_until_cancelled(wakes.changed()).await {
        while !services.shutdown.is_cancelled() && take_one_turn(services, rotation).await {}
    }
}

/// Says whether there was a run to work on.
async fn take_one_turn(services: &Services, rotation: &Rotation) -> bool {
    let Ok(Some(claim)) = Claim::next(services, rotation).await else { return false };
    let (run, services) = (claim.run, services.clone());
    // A task of its own, so that a panic costs one attempt and not the server.
    if let Err(panic) = tokio::spawn(async move { turn::take(&services, &claim).await }).await {
        tracing::error!(%run, %panic, "a turn at a run panicked");
    }
    true
}

/// Works as a worker would, in the caller's task, until this run has ended. For a command that cannot wait for a tick.
pub async fn finish_run(viewer: &Viewer, id: RunId) -> Result<Run> {
    let rotation = Rotation::default();
    loop {
        let run = runs::get(viewer, id).await?.ok_or_else(|| Error::not_found("run"))?;
        if run.finished_at.is_some() {
            return Ok(run);
        }
        if !take_one_turn(viewer.services(), &rotation).await {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }
}
