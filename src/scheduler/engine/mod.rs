//! The background work. A tick turns due schedules into runs; workers claim runs and process them
//! in batches.

mod batch;
mod claim;
mod escalation;
mod failures;
mod open_submissions;
mod plan;
mod progress;
mod render;
mod save;
mod store;
mod timeout;
mod worker;

use std::time::{Duration, Instant};

use chrono::{DateTime, TimeDelta, Utc};
use futures_util::future::{join, join_all};
use tokio::sync::watch;
use tokio_cron_scheduler::{Job, JobScheduler};

use self::claim::{Claim, TenantRotation};
use self::progress::RunsInProgress;
use super::runs::{self, Run};
use super::{RunId, housekeeping};
use crate::auth::{Services, Viewer};
use crate::support::error::{Error, Result};

const EVERY_SECOND: &str = "* * * * * *";
const HOUSEKEEPING_INTERVAL: TimeDelta = TimeDelta::hours(1);

/// Runs the scheduler until `services.shutdown` is cancelled.
pub async fn work(services: Services) -> std::io::Result<()> {
    // These are watch channels, so that signals which come while their receiver is busy count as
    // one.
    let (tick, ticks) = watch::channel(());
    let (wake, wakes) = watch::channel(());
    let (publish_time, times) = watch::channel(DateTime::UNIX_EPOCH);

    let mut clock = JobScheduler::new().await.map_err(std::io::Error::other)?;
    let job =
        Job::new(EVERY_SECOND, move |_, _| tick.send_replace(())).map_err(std::io::Error::other)?;
    clock.add(job).await.map_err(std::io::Error::other)?;
    clock.start().await.map_err(std::io::Error::other)?;

    let rotation = TenantRotation::default();
    // Requests keep half of the connections, however many workers are configured.
    let worker_count = services.settings.report_workers.min(services.settings.pool_size / 2);
    let workers = (0..worker_count).map(|_| run_worker(&services, &rotation, wakes.clone()));
    let queueing = queue_runs_on_each_tick(&services, ticks, &wake, &publish_time);
    let background = join(queueing, run_housekeeping(&services, times));
    join(services.shutdown.run_until_cancelled(Box::pin(background)), join_all(workers)).await;
    clock.shutdown().await.map_err(std::io::Error::other)
}

async fn queue_runs_on_each_tick(
    services: &Services,
    mut ticks: watch::Receiver<()>,
    wake: &watch::Sender<()>,
    publish_time: &watch::Sender<DateTime<Utc>>,
) {
    while ticks.changed().await.is_ok() {
        services.cache::<RunsInProgress>().forget_idle();
        // An error has logged its cause, and the next tick tries again.
        if let Ok(now) = plan::queue_due_runs(services, &|| wake.send_replace(())).await {
            publish_time.send_replace(now);
        }
    }
}

/// Purges expired data at the first tick, and then hourly by the database's clock.
async fn run_housekeeping(services: &Services, mut times: watch::Receiver<DateTime<Utc>>) {
    let mut last = DateTime::UNIX_EPOCH;
    while times.changed().await.is_ok() {
        let now = *times.borrow();
        if (now - last).abs() < HOUSEKEEPING_INTERVAL {
            continue;
        }
        last = now;
        if let Err(error) = housekeeping::purge_expired_in_all_tenants(services).await {
            tracing::warn!(cause = error.message, "housekeeping was interrupted");
        }
    }
}

async fn run_worker(
    services: &Services,
    rotation: &TenantRotation,
    mut wakes: watch::Receiver<()>,
) {
    while let Some(Ok(())) = services.shutdown.run_until_cancelled(wakes.changed()).await {
        while !services.shutdown.is_cancelled() {
            let began = Instant::now();
            if !process_next_batch(services, rotation).await {
                break;
            }
            // Most of a batch's work is PostgreSQL's, which no priority of this process can hold back.
            if let Some(rest) = services.traffic.rest_after(began, Instant::now()) {
                services.shutdown.run_until_cancelled(tokio::time::sleep(rest)).await;
            }
        }
    }
}

/// Claims a run and processes one batch of it. Returns whether there was a run to claim.
async fn process_next_batch(services: &Services, rotation: &TenantRotation) -> bool {
    let Ok(Some(claim)) = Claim::next(services, rotation).await else { return false };
    let (run, services) = (claim.run, services.clone());
    // The batch gets a task of its own, so that a panic costs one attempt and not the server.
    let task = tokio::spawn(async move {
        if open_submissions::wait(&services, &claim).await {
            worker::process_batch(&services, &claim).await;
        }
    });
    if let Err(panic) = task.await {
        tracing::error!(%run, %panic, "a turn at a run panicked");
    }
    true
}

/// Acts as a worker in the caller's task until this run has ended. It serves commands that cannot
/// wait for a tick.
pub async fn finish_run(viewer: &Viewer, id: RunId) -> Result<Run> {
    let rotation = TenantRotation::default();
    loop {
        let run = runs::get(viewer, id).await?.ok_or_else(|| Error::not_found("run"))?;
        if run.finished_at.is_some() {
            return Ok(run);
        }
        if !process_next_batch(viewer.services(), &rotation).await {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }
}
