//! A worker's hold on one run. Every write names the claim, so a worker that lost its lease changes
//! nothing.

use std::time::Duration;

use chrono::{DateTime, TimeDelta, Utc};
use diesel::dsl::{Eq, Filter, Find};
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::query_builder::QueryFragment;
use diesel::sql_types::{self, Bool, Integer, Timestamptz};
use parking_lot::Mutex;
use uuid::Uuid;

use super::timeout::IDLE_TRANSACTION_TIMEOUT;
use crate::auth::Services;
use crate::db::functions::clock_now;
use crate::db::schema::report_runs;
use crate::db::{Tx, sql};
use crate::reports::{CsvStyle, FileFormat, RenderOptions};
use crate::scheduler::runs::{DeliveryCounts, RunStatus};
use crate::scheduler::schedules::{self, Schedule};
use crate::scheduler::windows::Window;
use crate::scheduler::{RunId, ScheduleId};
use crate::support::error::Result;
use crate::support::ids::{TenantId, UserId};
use crate::support::metrics;
use crate::support::time_zones::Zone;

/// Holds the tenant that this server's workers served last. The next claim goes to the tenant after
/// it.
#[derive(Default)]
pub struct TenantRotation(Mutex<Uuid>);

pub struct Claim {
    pub tenant: TenantId,
    pub run: RunId,
    token: Uuid,
    /// It is `None` once the schedule is deleted.
    schedule: Option<ScheduleId>,
    manual: bool,
    test_for: Option<UserId>,
    /// It is true until every form that belongs in the run's window is known to be committed.
    pub awaits_submissions: bool,
    pub render_options: RenderOptions,
    pub mail_when_empty: bool,
    /// It is true if an earlier batch has stored the run's deliveries, which fixes its recipients.
    pub has_deliveries: bool,
    /// This counts the workers in a row that claimed the run before, and saved nothing.
    pub workers_lost: i32,
    pub counts: DeliveryCounts,
}

#[derive(QueryableByName)]
#[diesel(table_name = report_runs)]
struct ClaimRow {
    tenant_id: TenantId,
    id: RunId,
    #[diesel(sql_type = sql_types::Uuid)]
    claim: Uuid,
    schedule_id: Option<ScheduleId>,
    manual: bool,
    test_for: Option<UserId>,
    window_start: Option<DateTime<Utc>>,
    window_end: Option<DateTime<Utc>>,
    awaited_submissions: Option<Vec<String>>,
    format: FileFormat,
    csv_style: CsvStyle,
    time_zone: String,
    scheduled_for: DateTime<Utc>,
    mail_when_empty: bool,
    #[diesel(sql_type = Bool)]
    has_deliveries: bool,
    #[diesel(sql_type = Integer)]
    workers_lost: i32,
    #[diesel(sql_type = Timestamptz)]
    started_at: DateTime<Utc>,
    #[diesel(embed)]
    counts: DeliveryCounts,
}

type ClaimedRun = Filter<Find<report_runs::table, (TenantId, RunId)>, Eq<report_runs::claim, Uuid>>;

impl Claim {
    /// Claims the longest-waiting run of the next tenant that has one.
    pub async fn next(services: &Services, rotation: &TenantRotation) -> Result<Option<Self>> {
        let first_available = |tenants: &str| {
            format!(
                "SELECT tenant_id, id FROM report_runs r WHERE tenant_id {tenants}
                   AND available_at <= (SELECT clock_now())
                   AND NOT (SELECT suspended FROM tenants WHERE id = r.tenant_id)
                 ORDER BY tenant_id, available_at LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED"
            )
        };
        // This is raw SQL because its plan matters: `wrapped` is only run when `onward` finds
        // nothing.
        let claim = sql(format!(
            "WITH onward AS ({}), wrapped AS ({}),
                  chosen AS MATERIALIZED (SELECT * FROM onward UNION ALL SELECT * FROM wrapped LIMIT 1)
             UPDATE report_runs SET status = 'RUNNING', started_at = coalesce(started_at, clock_now()),
                 claim = gen_random_uuid(), claims = claims + 1,
                 available_at = clock_now() + make_interval(secs => $2)
             WHERE tenant_id = (SELECT tenant_id FROM chosen) AND id = (SELECT id FROM chosen)
             RETURNING tenant_id, id, claim, schedule_id, manual, test_for, window_start, window_end,
                 awaited_submissions, format, csv_style, time_zone, scheduled_for, mail_when_empty,
                 report_name IS NOT NULL AS has_deliveries, claims - 1 AS workers_lost, started_at,
                 delivered, skipped, failed, pending",
            first_available("> $1"),
            first_available("<= $1"),
        ));
        let last_served = *rotation.0.lock();
        let mut tx = (services.db.across_tenants().await?)
            // A claim that a crash undoes only costs its worker the right to save, so it need not
            // wait for the disk.
            .with_setting("synchronous_commit = off")
            .with_setting(IDLE_TRANSACTION_TIMEOUT)
            // A backlog comes faster than the statistics that would keep PostgreSQL from sorting it
            // for each claim.
            .with_setting("enable_sort = off")
            .with_setting("enable_incremental_sort = off");
        let claim = claim.bind(last_served).bind(lease(services).as_secs_f64());
        let row: Option<ClaimRow> = tx.fetch_optional(claim).await?;
        tx.commit().await?;
        let Some(row) = row else { return Ok(None) };

        *rotation.0.lock() = row.tenant_id.uuid();
        if !row.has_deliveries && row.workers_lost == 0 && row.awaited_submissions.is_none() {
            let lag = row.started_at - row.scheduled_for;
            metrics::record_scheduler_lag(lag.to_std().unwrap_or_default());
        }
        let zone = Zone::named_or_utc(&row.time_zone);
        Ok(Some(Self {
            tenant: row.tenant_id,
            run: row.id,
            token: row.claim,
            schedule: row.schedule_id,
            manual: row.manual,
            test_for: row.test_for,
            awaits_submissions: !row.manual
                && row.window_end.is_some()
                && row.awaited_submissions.is_none_or(|open| !open.is_empty()),
            render_options: RenderOptions {
                format: row.format,
                csv_style: row.csv_style,
                zone,
                at: row.scheduled_for,
                submitted: row.window_start.zip(row.window_end),
            },
            mail_when_empty: row.mail_when_empty,
            has_deliveries: row.has_deliveries,
            workers_lost: row.workers_lost,
            counts: row.counts,
        }))
    }

    pub fn is_test(&self) -> bool {
        self.test_for.is_some()
    }

    /// Returns the window that the run has taken from its schedule. A manual run takes none.
    pub fn taken_window(&self) -> Option<Window> {
        self.render_options.submitted.filter(|_| !self.manual)
    }

    /// Loads the schedule, unless it is deleted. For a test, it names only the person who asked.
    pub async fn load_schedule(&self, tx: &mut Tx) -> Result<Option<Schedule>> {
        let Some(id) = self.schedule else { return Ok(None) };
        let mut schedule = schedules::load(tx, id).await?;
        if let (Some(Schedule { audience, .. }), Some(user)) = (&mut schedule, self.test_for) {
            (audience.users, audience.groups, audience.unsubscribed) = (vec![user], vec![], vec![]);
        }
        Ok(schedule)
    }

    /// Keeps renewing the lease, and returns only when another worker has taken the run.
    pub async fn renew_until_lost(&self, services: &Services) {
        loop {
            tokio::time::sleep(lease(services) / 3).await;
            let lease_end =
                clock_now() + TimeDelta::seconds(services.settings.lease_seconds.into());
            let renew =
                diesel::update(self.row()).set(report_runs::available_at.eq(lease_end.nullable()));
            if let Ok(false) = self.write(services, renew).await {
                return;
            }
        }
    }

    /// Lets any worker claim the run after `delay`, without waiting for the lease to end.
    pub async fn release(&self, services: &Services, delay: TimeDelta) -> Result<()> {
        let release = diesel::update(self.row()).set((
            report_runs::claim.eq(None::<Uuid>),
            report_runs::available_at.eq((clock_now() + delay).nullable()),
        ));
        self.write(services, release).await.map(drop)
    }

    /// Ends a run whose schedule is deleted.
    pub async fn abandon(&self, services: &Services) -> Result<()> {
        let end = diesel::update(self.row()).set((
            report_runs::claim.eq(None::<Uuid>),
            report_runs::available_at.eq(None::<DateTime<Utc>>),
            report_runs::status.eq(RunStatus::Failed),
            report_runs::finished_at.eq(clock_now().nullable()),
        ));
        self.write(services, end).await.map(drop)
    }

    /// Returns a query that matches the run's row while the claim holds, and no row after that.
    pub fn row(&self) -> ClaimedRun {
        report_runs::table.find((self.tenant, self.run)).filter(report_runs::claim.eq(self.token))
    }

    /// Runs an update of `row` in a transaction of its own, and returns whether the claim still
    /// held.
    pub async fn write(
        &self,
        services: &Services,
        update: impl QueryFragment<Pg> + Send,
    ) -> Result<bool> {
        let mut tx = services.db.begin(self.tenant).await?.with_setting(IDLE_TRANSACTION_TIMEOUT);
        let held = tx.execute(update).await? == 1;
        tx.commit().await?;
        Ok(held)
    }
}

fn lease(services: &Services) -> Duration {
    Duration::from_secs(services.settings.lease_seconds.into())
}
