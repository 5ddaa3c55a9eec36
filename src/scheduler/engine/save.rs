//! Writing all that a turn decided in one transaction, and only while its claim holds.

use super::claim::Claim;
use super::turn::{Outcome, Part, Turn};
use super::{FREEZE_LIMIT, failures, store};
use crate::auth::Services;
use crate::db::{Tx, sql};
use crate::mail::{self, Topic};
use crate::notifications;
use crate::scheduler::deliveries::DeliveryStatus;
use crate::scheduler::queue;
use crate::scheduler::runs::{RunStatus, Tally};
use crate::support::error::Result;
use crate::support::ids::FileId;
use crate::support::metrics;

pub async fn save(services: &Services, claim: &Claim, mut turn: Turn) -> Result<()> {
    let count = |status| turn.parts.iter().filter(|part| part.status() == status).count() as i32;
    let tally = Tally {
        delivered: claim.tally.delivered + count(DeliveryStatus::Delivered),
        skipped: claim.tally.skipped + count(DeliveryStatus::Skipped),
        failed: claim.tally.failed + count(DeliveryStatus::Failed),
        pending: count(DeliveryStatus::Pending),
    };
    let has_ended = tally.pending == 0;

    let mut tx = services.db.begin(claim.tenant).await?.with_setting(FREEZE_LIMIT);
    // This also takes the schedule's lock. If the claim turns out to be gone, it is rolled back.
    let note = sql("UPDATE report_schedules SET unfinished_runs = greatest(unfinished_runs - $3::int, 0),
             last_finished_at = CASE WHEN $3 THEN clock_now() ELSE last_finished_at END,
             failing_runs = CASE WHEN NOT $3 THEN failing_runs WHEN $4 THEN failing_runs + 1 ELSE 0 END
         WHERE tenant_id = $1 AND id = $2 RETURNING unfinished_runs, failing_runs");
    let noted: Option<(i32, i32)> =
        tx.optional(note.bind(turn.schedule.id).bind(has_ended).bind(tally.failed > 0)).await?;
    let Some((unfinished_runs, failing_runs)) = noted else {
        drop(tx);
        return claim.abandon(services).await;
    };
    if !release(&mut tx, claim, &turn, tally).await? {
        tracing::warn!(run = %claim.run, "another worker has taken over a run; this one's work on it is dropped");
        return Ok(());
    }

    let files = store::files(&mut tx, claim.rendering.format, &mut turn.files, mail::is_on(services)).await?;
    write_deliveries(&mut tx, claim, &turn, &files).await?;
    announce(services, &mut tx, claim, &turn).await?;
    if has_ended && unfinished_runs > 0 {
        queue::start_next(&mut tx, turn.schedule.id).await?;
    }
    if has_ended && tally.failed > 0 {
        failures::escalate(services, &mut tx, &turn, failing_runs, tally.delivered == 0).await?;
    }
    tx.commit().await?;

    metrics::record_deliveries("delivered", (tally.delivered - claim.tally.delivered) as u64);
    metrics::record_deliveries("skipped", (tally.skipped - claim.tally.skipped) as u64);
    metrics::record_deliveries("failed", (tally.failed - claim.tally.failed) as u64);
    Ok(())
}

impl Part {
    fn status(&self) -> DeliveryStatus {
        match self.outcome {
            Outcome::Skipped(_) => DeliveryStatus::Skipped,
            Outcome::File(_) => DeliveryStatus::Delivered,
            Outcome::NoFile(failure) if self.attempts + 1 >= failure.max_attempts() => DeliveryStatus::Failed,
            Outcome::NoFile(_) | Outcome::NotTried => DeliveryStatus::Pending,
        }
    }

    fn failure_reason(&self) -> Option<&'static str> {
        match self.outcome {
            Outcome::NoFile(failure) if self.status() == DeliveryStatus::Failed => Some(failure.reason()),
            _ => None,
        }
    }
}

/// The fence: false if the claim is gone. Otherwise the run's row is now locked, and nobody can claim it before the commit.
async fn release(tx: &mut Tx, claim: &Claim, turn: &Turn, tally: Tally) -> Result<bool> {
    let round_goes_on = |part: &Part| matches!(part.outcome, Outcome::NotTried) && part.attempts == turn.round;
    let (status, wait) = match tally {
        Tally { pending: 0, delivered: 0, failed: 1.., .. } => (RunStatus::Failed, None),
        Tally { pending: 0, .. } => (RunStatus::Finished, None),
        _ if turn.parts.iter().any(round_goes_on) => (RunStatus::Running, Some(0.0)),
        _ => (RunStatus::Running, Some(failures::back_off(turn.round))),
    };
    let release = claim.update(
        "claim = NULL, claims = 0, status = $4, available_at = clock_now() + make_interval(secs => $5),
         finished_at = CASE WHEN $5 IS NULL THEN clock_now() END, reason = coalesce($6, reason),
         report_name = coalesce(report_name, $7), delivered = $8, skipped = $9, failed = $10, pending = $11",
    );
    let release = release.bind(status).bind(wait).bind(turn.parts.iter().find_map(Part::failure_reason));
    let release = release.bind(turn.report_name.clone()).bind(tally.delivered).bind(tally.skipped).bind(tally.failed);
    Ok(tx.execute(release.bind(tally.pending)).await? == 1)
}

/// The first turn lists everyone, so that the groups are expanded once. Later turns write only what they changed.
async fn write_deliveries(tx: &mut Tx, claim: &Claim, turn: &Turn, files: &[FileId]) -> Result<()> {
    let changed = turn.parts.iter().filter(|part| !claim.is_listed || !matches!(part.outcome, Outcome::NotTried));
    let row = |part: &Part| {
        let (skip_reason, file, attempts) = match part.outcome {
            Outcome::NotTried => (None, None, part.attempts),
            Outcome::Skipped(reason) => (Some(reason), None, part.attempts),
            Outcome::File(place) => (None, files.get(place).copied(), part.attempts),
            Outcome::NoFile(_) => (None, None, part.attempts + 1),
        };
        (part.delivery, part.recipient, part.status(), skip_reason, part.failure_reason(), attempts, file)
    };
    let rows: (Vec<_>, Vec<_>, Vec<_>, Vec<_>, Vec<_>, Vec<_>, Vec<_>) = changed.map(row).collect();
    let (ids, recipients, statuses, skip_reasons, failure_reasons, attempts, files) = rows;
    let write = sql("INSERT INTO deliveries
             (tenant_id, run_id, id, recipient_id, status, skip_reason, failure_reason, attempts, file_id, delivered_at)
         SELECT $1, $2, part.*, CASE WHEN file IS NOT NULL THEN clock_timestamp() END
         FROM unnest($3, $4, $5, $6, $7, $8, $9) AS part (id, recipient, status, skipped, failure, attempts, file)
         ON CONFLICT (tenant_id, id) DO UPDATE
         SET (status, skip_reason, failure_reason, attempts, file_id, delivered_at) = (excluded.status,
             excluded.skip_reason, excluded.failure_reason, excluded.attempts, excluded.file_id, excluded.delivered_at)");
    let write = write.bind(claim.run).bind(ids).bind(recipients).bind(statuses).bind(skip_reasons);
    tx.execute(write.bind(failure_reasons).bind(attempts).bind(files)).await.map(drop)
}

async fn announce(services: &Services, tx: &mut Tx, claim: &Claim, turn: &Turn) -> Result<()> {
    let (mut delivered, mut mailed) = (Vec::new(), Vec::new());
    for part in &turn.parts {
        let Outcome::File(place) = part.outcome else { continue };
        let delivery = (part.delivery.uuid(), part.recipient);
        delivered.push(delivery);
        if claim.mail_when_empty || turn.files[place].summary.row_count > 0 {
            mailed.push(delivery);
        }
    }
    notifications::notify_of_deliveries(tx, &format!("{} is ready", turn.report_name), &delivered).await?;
    mail::queue_each(services, tx, Topic::Delivery, &mailed).await
}
