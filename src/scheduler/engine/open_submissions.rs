//! Holding a run back until every form that belongs in its window is committed.
//!
//! A submission reads the clock before it commits, so one that is stamped inside a window can still
//! be invisible when the window ends. Each holds its tenant's `submission_lock` from before it reads
//! the clock. A run notes who holds that lock at one moment after the window's end, and waits until
//! those transactions are over. Any later holder is stamped after the window, and is not waited for.

use std::time::Duration;

use chrono::TimeDelta;
use diesel::prelude::*;
use diesel::sql_types::Bool;
use uuid::Uuid;

use super::claim::Claim;
use super::timeout::IDLE_TRANSACTION_TIMEOUT;
use crate::auth::Services;
use crate::db::functions::clock_now;
use crate::db::schema::report_runs;
use crate::support::error::Result;

/// A submission takes a few milliseconds, so a worker looks again before it turns to other runs.
const PAUSE: Duration = Duration::from_millis(25);
const DELAY: TimeDelta = TimeDelta::seconds(1);
const REASON: &str = "It is waiting for a form that was being submitted when it was due.";

/// The first look notes every holder, and a later one keeps those that are still there.
const STILL_OPEN: &str = "ARRAY(
    SELECT virtualtransaction FROM pg_locks
    WHERE locktype = 'advisory' AND objsubid = 1
      AND (classid::bigint << 32 | objid::bigint) = submission_lock(tenant_id)
      AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
      AND (awaited_submissions IS NULL OR virtualtransaction = ANY (awaited_submissions)))";

/// Returns whether the worker may go on with the run. If not, the run is back in the queue.
pub async fn wait(services: &Services, claim: &Claim) -> bool {
    if !claim.awaits_submissions {
        return true;
    }
    let outcome = look_twice(services, claim).await;
    if let Err(error) = &outcome {
        tracing::warn!(tenant = %claim.tenant, run = %claim.run, cause = error.message, "open submissions could not be read");
    }
    let may_go_on = outcome.unwrap_or(false);
    if !may_go_on {
        // If this fails, the run becomes available when the lease ends.
        put_back(services, claim).await.ok();
    }
    may_go_on
}

async fn look_twice(services: &Services, claim: &Claim) -> Result<bool> {
    if have_ended(services, claim).await? {
        return Ok(true);
    }
    tokio::time::sleep(PAUSE).await;
    have_ended(services, claim).await
}

/// Also returns false if the claim is lost.
async fn have_ended(services: &Services, claim: &Claim) -> Result<bool> {
    let look = diesel::update(claim.row())
        .set((
            report_runs::awaited_submissions.eq(diesel::dsl::sql(STILL_OPEN)),
            report_runs::reason.eq(None::<String>),
        ))
        .returning(diesel::dsl::sql::<Bool>("awaited_submissions = '{}'"));
    let mut tx = services.db.begin(claim.tenant).await?.with_setting(IDLE_TRANSACTION_TIMEOUT);
    let have_ended = tx.fetch_optional(look).await?;
    tx.commit().await?;
    Ok(have_ended == Some(true))
}

async fn put_back(services: &Services, claim: &Claim) -> Result<()> {
    let release = diesel::update(claim.row()).set((
        report_runs::claim.eq(None::<Uuid>),
        // Waiting must not count as a worker that died.
        report_runs::claims.eq(report_runs::claims - 1),
        report_runs::available_at.eq((clock_now() + DELAY).nullable()),
        report_runs::reason.eq(REASON),
    ));
    claim.write(services, release).await.map(drop)
}
