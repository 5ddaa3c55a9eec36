//! Turning due schedules into runs.

use chrono::{DateTime, Utc};

use super::FREEZE_LIMIT;
use crate::auth::Services;
use crate::db::{Tx, sql};
use crate::scheduler::ScheduleId;
use crate::scheduler::next_run::{self, Stored};
use crate::scheduler::timetable::{CatchUp, Timetable};
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;

/// Then the other tenants get their turn.
const SCHEDULES_AT_ONCE: usize = 100;
const CORRECTIONS_AT_ONCE: usize = 1_000;
/// A schedule whose run is still going is not due until that has ended, and is then caught up.
const IS_DUE: &str = "next_run_at <= (SELECT clock_now()) AND unfinished_runs = 0";

/// One statement when nothing is due. Gives the database's time.
pub async fn queue_due_runs(services: &Services, wake_workers: &(dyn Fn() + Sync)) -> Result<DateTime<Utc>> {
    loop {
        // Asking for the history fails during a restore, so no worker writes to tables that are half filled.
        // OFFSET 0 keeps PostgreSQL from reading every schedule for the sake of their order by tenant.
        let survey = sql(format!(
            "SELECT clock_now(),
                 ARRAY(SELECT DISTINCT tenant_id FROM report_schedules s
                       WHERE {IS_DUE} AND NOT (SELECT suspended FROM tenants WHERE id = s.tenant_id)),
                 EXISTS(SELECT FROM report_runs r WHERE available_at <= (SELECT clock_now())
                        AND NOT (SELECT suspended FROM tenants WHERE id = r.tenant_id)),
                 ARRAY(SELECT DISTINCT tenant_id
                       FROM (SELECT tenant_id FROM report_schedules WHERE next_run_rules < $1 OFFSET 0) outdated),
                 database_history()"
        ));
        let mut tx = services.db.across_tenants().await?.with_setting("enable_seqscan = off");
        let (now, tenants, runs_wait, outdated): (_, Vec<TenantId>, bool, Vec<TenantId>) =
            tx.one(survey.bind(next_run::rules())).await?;
        drop(tx);
        if runs_wait {
            wake_workers();
        }
        let mut more = false;
        for tenant in outdated {
            match correct_some(services, tenant).await {
                Ok(corrected) => more |= corrected > 0,
                Err(error) => tracing::warn!(%tenant, cause = error.message, "next runs could not be corrected"),
            }
        }
        for tenant in tenants {
            match queue_some(services, tenant).await {
                Ok(queued) => more |= queued == SCHEDULES_AT_ONCE,
                Err(error) => tracing::warn!(%tenant, cause = error.message, "due schedules could not be queued"),
            }
            wake_workers();
        }
        if !more {
            return Ok(now);
        }
    }
}

async fn correct_some(services: &Services, tenant: TenantId) -> Result<usize> {
    let mut tx = services.db.begin(tenant).await?.with_setting(FREEZE_LIMIT);
    let corrected = next_run::correct_some(&mut tx, CORRECTIONS_AT_ONCE).await?;
    tx.commit().await.map(|()| corrected)
}

/// A schedule's runs are queued in the transaction that moves its time on, so neither happens without the other.
async fn queue_some(services: &Services, tenant: TenantId) -> Result<usize> {
    let mut tx = services.db.begin(tenant).await?.with_setting(FREEZE_LIMIT);
    // A time from older rules waits for its correction, and one from newer rules a while for a server that has them.
    let due = sql(format!(
        "SELECT {} FROM report_schedules WHERE tenant_id = $1 AND {IS_DUE}
           AND (next_run_rules = $3 OR next_run_rules > $3 AND next_run_at <= (SELECT clock_now()) - interval '1 minute')
         ORDER BY next_run_at LIMIT $2 FOR NO KEY UPDATE SKIP LOCKED",
        next_run::COLUMNS
    ));
    let due: Vec<Stored> = tx.all(due.bind(SCHEDULES_AT_ONCE as i64).bind(next_run::rules())).await?;
    let (mut plans, mut offsets) = (Vec::new(), Vec::new());
    for stored in &due {
        match Timetable::read(&stored.cron, &stored.zone) {
            Ok(timetable) => {
                let plan = catch_up(stored, &timetable);
                offsets.push(next_run::offset(timetable.zone(), plan.next));
                plans.push((stored.schedule, plan));
            }
            // A later time zone database may have dropped the name.
            Err(error) => {
                let directory =
                    services.directories.current(tenant).await?.ok_or_else(|| Error::not_found("tenant"))?;
                Box::pin(super::failures::pause(services, &mut tx, &directory, stored.schedule, &error.message))
                    .await?;
            }
        }
        tokio::task::consume_budget().await;
    }
    record_misses(&mut tx, &plans).await?;

    let (schedules, latest, next): (Vec<_>, Vec<_>, Vec<_>) =
        plans.iter().map(|(schedule, plan)| (*schedule, plan.latest, plan.next)).collect();
    // An occurrence can have its run already if the database's clock was set back.
    // `ANY` keeps the joins to this batch, whatever the statistics say.
    let insert = sql("WITH plan AS (SELECT * FROM unnest($2, $3, $4, $5) AS given (id, latest, next, seconds)),
         queued AS (
             INSERT INTO report_runs
                 (tenant_id, schedule_id, report_id, time_zone, format, mail_when_empty, scheduled_for, available_at)
             SELECT $1, s.id, report_id, time_zone, format, mail_when_empty, latest, latest
             FROM plan JOIN report_schedules s ON s.tenant_id = $1 AND s.id = plan.id AND s.id = ANY ($2)
             ON CONFLICT DO NOTHING RETURNING schedule_id)
         UPDATE report_schedules s
         SET next_run_at = plan.next, planned_for = plan.next, planned_offset = plan.seconds, planned_rules = $6,
             unfinished_runs = (s.id IN (SELECT schedule_id FROM queued))::int
         FROM plan WHERE s.tenant_id = $1 AND s.id = plan.id AND s.id = ANY ($2)");
    tx.execute(insert.bind(schedules).bind(latest).bind(next).bind(offsets).bind(next_run::rules())).await?;
    tx.commit().await?;
    Ok(due.len())
}

/// A time from newer rules is kept, and counts as the occurrence that these rules put at another instant.
fn catch_up(stored: &Stored, timetable: &Timetable) -> CatchUp {
    let shift = stored.by_own_rules(timetable) - stored.at;
    let mut plan = timetable.catch_up(stored.at + shift, stored.now + shift);
    plan.latest -= shift;
    if let Some(missed) = &mut plan.missed {
        (missed.first, missed.last) = (missed.first - shift, missed.last - shift);
    }
    plan
}

/// One row for a schedule, however many it missed.
async fn record_misses(tx: &mut Tx, plans: &[(ScheduleId, CatchUp)]) -> Result<()> {
    let misses = plans.iter().filter_map(|(schedule, plan)| Some((*schedule, plan.missed.as_ref()?)));
    let (schedules, first, last, counts): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) =
        misses.map(|(schedule, missed)| (schedule, missed.first, missed.last, missed.count as i32)).collect();
    if schedules.is_empty() {
        return Ok(());
    }
    let insert = sql("INSERT INTO report_runs (tenant_id, schedule_id, report_id, time_zone, format, mail_when_empty,
             status, finished_at, scheduled_for, missed_until, missed, reason)
         SELECT $1, s.id, report_id, time_zone, format, mail_when_empty, 'MISSED', clock_now(), earliest, latest, number,
             CASE WHEN last_finished_at > earliest THEN 'The run before had not finished.'
                  ELSE 'No worker was running, or the tenant was suspended.' END
         FROM unnest($2, $3, $4, $5) AS miss (id, earliest, latest, number)
         JOIN report_schedules s ON s.tenant_id = $1 AND s.id = miss.id
         ON CONFLICT DO NOTHING");
    tx.execute(insert.bind(schedules).bind(first).bind(last).bind(counts)).await.map(drop)
}
