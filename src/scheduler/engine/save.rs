//! Saving a batch in one transaction, and only while its claim holds.

use chrono::TimeDelta;
use diesel::dsl::case_when;
use diesel::prelude::*;
use diesel::sql_types::{Bool, Integer};
use uuid::Uuid;

use super::batch::{BatchDelivery, Outcome, RunBatch};
use super::claim::Claim;
use super::timeout::IDLE_TRANSACTION_TIMEOUT;
use super::{escalation, failures, store};
use crate::auth::Services;
use crate::db::functions::{clock_now, coalesce};
use crate::db::schema::{report_runs, report_schedules};
use crate::db::{Tx, sql};
use crate::mail::{self, Topic};
use crate::notifications;
use crate::scheduler::deliveries::DeliveryStatus;
use crate::scheduler::runs::{DeliveryCounts, RunStatus};
use crate::scheduler::{ScheduleId, queue, schedules, windows};
use crate::support::error::Result;
use crate::support::ids::FileId;
use crate::support::metrics;

define_sql_function!(fn greatest(first: Integer, second: Integer) -> Integer);

#[derive(Queryable, Selectable)]
#[diesel(table_name = report_schedules)]
struct ScheduleCounters {
    unfinished_runs: i32,
    /// This counts the latest runs in a row that had failed deliveries.
    failing_runs: i32,
}

pub async fn save(services: &Services, claim: &Claim, mut batch: RunBatch) -> Result<()> {
    let count = |status| {
        batch.deliveries.iter().filter(|delivery| delivery.status() == status).count() as i32
    };
    let counts = DeliveryCounts {
        delivered: claim.counts.delivered + count(DeliveryStatus::Delivered),
        skipped: claim.counts.skipped + count(DeliveryStatus::Skipped),
        failed: claim.counts.failed + count(DeliveryStatus::Failed),
        pending: count(DeliveryStatus::Pending) + batch.left_out,
    };
    let has_ended = counts.pending == 0;

    let mut tx = (services.db.begin(claim.tenant).await?)
        .with_setting(IDLE_TRANSACTION_TIMEOUT)
        // A connection keeps its plans for foreign keys. One that suits a few files would read them
        // all for each delivery of a large run.
        .with_setting("enable_seqscan = off");
    // If the claim turns out to be lost, this update is rolled back.
    let Some(counters) = update_schedule(&mut tx, claim, batch.schedule.id, counts).await? else {
        drop(tx);
        return claim.abandon(services).await;
    };
    if !update_run(&mut tx, claim, &batch, counts).await? {
        tracing::warn!(run = %claim.run, "another worker has taken over a run; this one's work on it is dropped");
        return Ok(());
    }

    let for_mail = mail::is_on(services);
    let files =
        store::files(&mut tx, claim.render_options.format, &mut batch.files, for_mail).await?;
    write_deliveries(&mut tx, claim, &batch, &files).await?;
    notify_recipients(services, &mut tx, claim, &batch).await?;
    if has_ended && counters.unfinished_runs > 0 {
        queue::start_next(&mut tx, batch.schedule.id).await?;
    }
    if has_ended && counts.failed > 0 && !claim.is_test() {
        let delivered_nothing = counts.delivered == 0;
        if let Some(window) = claim.taken_window().filter(|_| delivered_nothing) {
            windows::give_back(&mut tx, batch.schedule.id, window).await?;
        }
        escalation::escalate(services, &mut tx, &batch, counters.failing_runs, delivered_nothing)
            .await?;
    }
    tx.commit().await?;

    metrics::record_deliveries("delivered", (counts.delivered - claim.counts.delivered) as u64);
    metrics::record_deliveries("skipped", (counts.skipped - claim.counts.skipped) as u64);
    metrics::record_deliveries("failed", (counts.failed - claim.counts.failed) as u64);
    Ok(())
}

/// Locks the schedule and, if the run has ended, records that there. Returns `None` if the schedule
/// is deleted.
async fn update_schedule(
    tx: &mut Tx,
    claim: &Claim,
    id: ScheduleId,
    counts: DeliveryCounts,
) -> Result<Option<ScheduleCounters>> {
    use report_schedules::{failing_runs, last_finished_at, unfinished_runs};

    let (has_ended, has_failures) = (counts.pending == 0, counts.failed > 0);
    let is_counted = has_ended && !claim.is_test();
    // An assignment that is `None` is left out of the statement.
    let update = diesel::update(schedules::row(tx.tenant(), id)).set((
        unfinished_runs.eq(greatest(unfinished_runs - i32::from(has_ended), 0)),
        has_ended.then(|| last_finished_at.eq(clock_now().nullable())),
        (is_counted && has_failures).then(|| failing_runs.eq(failing_runs + 1)),
        (is_counted && !has_failures).then(|| failing_runs.eq(0)),
    ));
    tx.fetch_optional(update.returning(ScheduleCounters::as_returning())).await
}

/// Records the run's progress and gives up the claim. Returns false if the claim was already lost.
///
/// Otherwise the run's row is now locked, so no other worker can claim it before the commit.
async fn update_run(
    tx: &mut Tx,
    claim: &Claim,
    batch: &RunBatch,
    counts: DeliveryCounts,
) -> Result<bool> {
    let (status, delay) = match counts {
        DeliveryCounts { pending: 0, delivered: 0, failed: 1.., .. } => (RunStatus::Failed, None),
        DeliveryCounts { pending: 0, .. } => (RunStatus::Finished, None),
        _ if batch.left_out > 0
            || batch.deliveries.iter().any(|delivery| batch.is_due(delivery)) =>
        {
            (RunStatus::Running, Some(TimeDelta::zero()))
        }
        _ => (RunStatus::Running, Some(failures::retry_delay(batch.min_attempts))),
    };
    let has_ended = delay.is_none().into_sql::<Bool>();
    let failure_reason = batch.deliveries.iter().find_map(BatchDelivery::failure_reason);
    let update = diesel::update(claim.row()).set((
        report_runs::claim.eq(None::<Uuid>),
        report_runs::claims.eq(0),
        report_runs::status.eq(status),
        // The sum is null for a run that has ended, so that no worker claims it again.
        report_runs::available_at.eq(clock_now().nullable() + delay),
        report_runs::finished_at.eq(case_when(has_ended, clock_now())),
        failure_reason.map(|reason| report_runs::reason.eq(reason)),
        report_runs::report_name
            .eq(coalesce(report_runs::report_name, &batch.report_name).nullable()),
        counts,
    ));
    Ok(tx.execute(update).await? == 1)
}

/// A run's first batch writes every delivery, so that groups are expanded once. Later ones write
/// what they changed.
async fn write_deliveries(
    tx: &mut Tx,
    claim: &Claim,
    batch: &RunBatch,
    files: &[FileId],
) -> Result<()> {
    let changed =
        batch.deliveries.iter().filter(|delivery| !claim.has_deliveries || !delivery.is_untried());
    let row = |delivery: &BatchDelivery| {
        let (skip_reason, file, attempts) = match delivery.outcome {
            Outcome::NotTried => (None, None, delivery.attempts),
            Outcome::Skipped(reason) => (Some(reason), None, delivery.attempts),
            Outcome::File(index) => (None, files.get(index).copied(), delivery.attempts),
            Outcome::NoFile(_) => (None, None, delivery.attempts + 1),
        };
        let (status, failure_reason) = (delivery.status(), delivery.failure_reason());
        (delivery.id, delivery.recipient, status, skip_reason, failure_reason, attempts, file)
    };
    let columns: (Vec<_>, Vec<_>, Vec<_>, Vec<_>, Vec<_>, Vec<_>, Vec<_>) =
        changed.map(row).collect();
    let (ids, recipients, statuses, skip_reasons, failure_reasons, attempts, files) = columns;
    // This is raw SQL because it is a bulk write with `unnest`.
    let mut write = sql("INSERT INTO deliveries
             (tenant_id, run_id, id, recipient_id, status, skip_reason, failure_reason, attempts, file_id, delivered_at)
         SELECT $1, $2, part.*, CASE WHEN file IS NOT NULL THEN clock_timestamp() END
         FROM unnest($3, $4, $5, $6, $7, $8, $9) AS part (id, recipient, status, skipped, failure, attempts, file)");
    // The clause makes each insert slower, even where nothing conflicts.
    if claim.has_deliveries {
        write.push(
            " ON CONFLICT (tenant_id, id) DO UPDATE
             SET (status, skip_reason, failure_reason, attempts, file_id, delivered_at) = (
                 excluded.status, excluded.skip_reason, excluded.failure_reason,
                 excluded.attempts, excluded.file_id, excluded.delivered_at)",
        );
    }
    let write = write.bind(claim.run).bind(ids).bind(recipients).bind(statuses).bind(skip_reasons);
    tx.execute(write.bind(failure_reasons).bind(attempts).bind(files)).await.map(drop)
}

async fn notify_recipients(
    services: &Services,
    tx: &mut Tx,
    claim: &Claim,
    batch: &RunBatch,
) -> Result<()> {
    let (mut delivered, mut mailed) = (Vec::new(), Vec::new());
    for delivery in &batch.deliveries {
        let Outcome::File(index) = delivery.outcome else { continue };
        let id_and_recipient = (delivery.id.uuid(), delivery.recipient);
        delivered.push(id_and_recipient);
        if claim.mail_when_empty || batch.files[index].summary.row_count > 0 {
            mailed.push(id_and_recipient);
        }
    }
    let mark = if claim.is_test() { "Test: " } else { "" };
    let title = format!("{mark}{} is ready", batch.report_name);
    notifications::notify_of_deliveries(tx, &title, &delivered).await?;
    mail::queue_each(services, tx, Topic::Delivery, &mailed).await
}
