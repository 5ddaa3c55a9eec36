//! A worker's hold on one run. Every write names the claim, so a worker that lost its lease changes nothing.

use std::time::Duration;

use chrono::{DateTime, Utc};
use parking_lot::Mutex;
use uuid::Uuid;

use super::FREEZE_LIMIT;
use crate::auth::Services;
use crate::db::{Row, Sql, sql};
use crate::reports::{FileFormat, Rendering};
use crate::scheduler::runs::Tally;
use crate::scheduler::{RunId, ScheduleId};
use crate::support::error::Result;
use crate::support::ids::TenantId;
use crate::support::metrics;
use crate::support::time_zones::Zone;

/// The tenant that this server's workers served last. The next claim goes to the one after it.
#[derive(Default)]
pub struct Rotation(Mutex<Uuid>);

pub struct Claim {
    pub tenant: TenantId,
    pub run: RunId,
    pub token: Uuid,
    /// Nothing once the schedule is deleted.
    pub schedule: Option<ScheduleId>,
    pub rendering: Rendering,
    pub mail_when_empty: bool,
    /// Whether an earlier turn has listed the recipients.
    pub is_listed: bool,
    /// How many workers in a row claimed the run before, and saved nothing.
    pub workers_lost: i32,
    pub tally: Tally,
}

impl Claim {
    /// The longest-waiting run of the next tenant that has one.
    pub async fn next(services: &Services, rotation: &Rotation) -> Result<Option<Self>> {
        let first_available = |tenants: &str| {
            format!(
                "SELECT tenant_id, id FROM report_runs r WHERE tenant_id {tenants}
                   AND available_at <= (SELECT clock_now()) AND NOT (SELECT suspended FROM tenants WHERE id = r.tenant_id)
                 ORDER BY tenant_id, available_at LIMIT 1 FOR NO KEY UPDATE SKIP LOCKED"
            )
        };
        // `wrapped` is only run when `onward` finds nothing.
        let claim = sql(format!(
            "WITH onward AS ({}), wrapped AS ({}),
                  chosen AS MATERIALIZED (SELECT * FROM onward UNION ALL SELECT * FROM wrapped LIMIT 1)
             UPDATE report_runs SET status = 'RUNNING', started_at = coalesce(started_at, clock_now()),
                 claim = gen_random_uuid(), claims = claims + 1, available_at = clock_now() + make_interval(secs => $2)
             WHERE tenant_id = (SELECT tenant_id FROM chosen) AND id = (SELECT id FROM chosen)
             RETURNING tenant_id, id, claim, schedule_id, format, time_zone, scheduled_for, mail_when_empty,
                 report_name IS NOT NULL, claims - 1, started_at, delivered, skipped, failed, pending",
            first_available("> $1"),
            first_available("<= $1"),
        ));
        let last_served = *rotation.0.lock();
        // A claim that a crash undoes only costs its worker the right to save, so it need not wait for the disk.
        let tx =
            services.db.across_tenants().await?.with_setting("synchronous_commit = off").with_setting(FREEZE_LIMIT);
        // A backlog comes faster than the statistics that would keep PostgreSQL from sorting it for each claim.
        let mut tx = tx.with_setting("enable_sort = off");
        let row: Option<Row> = tx.optional(claim.bind(last_served).bind(lease_seconds(services))).await?;
        tx.commit().await?;
        let Some(row) = row else { return Ok(None) };

        let claim = Self::read(&row)?;
        *rotation.0.lock() = claim.tenant.uuid();
        if !claim.is_listed && claim.workers_lost == 0 {
            let lag = row.get::<DateTime<Utc>>(10)? - claim.rendering.at;
            metrics::record_scheduler_lag(lag.to_std().unwrap_or_default());
        }
        Ok(Some(claim))
    }

    fn read(row: &Row) -> Result<Self> {
        let format: FileFormat = row.get(4)?;
        let zone = Zone::named_or_utc(&row.get::<String>(5)?);
        Ok(Self {
            tenant: row.get(0)?,
            run: row.get(1)?,
            token: row.get(2)?,
            schedule: row.get(3)?,
            rendering: Rendering { format, zone, at: row.get(6)? },
            mail_when_empty: row.get(7)?,
            is_listed: row.get(8)?,
            workers_lost: row.get(9)?,
            tally: Tally::read(row, 11)?,
        })
    }

    /// Renews the lease, and returns only when another worker has taken the run.
    pub async fn keep(&self, services: &Services) {
        loop {
            tokio::time::sleep(Duration::from_secs_f64(lease_seconds(services) / 3.0)).await;
            let renew =
                self.update("available_at = clock_now() + make_interval(secs => $4)").bind(lease_seconds(services));
            if let Ok(false) = self.write(services, renew).await {
                return;
            }
        }
    }

    /// Lets any worker have the run after `seconds`, without waiting for the lease to end.
    pub async fn hand_back(&self, services: &Services, seconds: f64) -> Result<()> {
        let release = self.update("claim = NULL, available_at = clock_now() + make_interval(secs => $4)");
        self.write(services, release.bind(seconds)).await.map(drop)
    }

    /// Ends a run whose schedule is gone.
    pub async fn abandon(&self, services: &Services) -> Result<()> {
        let end = self.update("claim = NULL, available_at = NULL, status = 'FAILED', finished_at = clock_now()");
        self.write(services, end).await.map(drop)
    }

    /// Changes one row while the claim holds, and none after. The caller's binds start at `$4`.
    pub fn update(&self, assignments: &str) -> Sql<'static> {
        let text = format!("UPDATE report_runs SET {assignments} WHERE tenant_id = $1 AND id = $2 AND claim = $3");
        sql(text).bind(self.run).bind(self.token)
    }

    async fn write(&self, services: &Services, update: Sql<'_>) -> Result<bool> {
        let mut tx = services.db.begin(self.tenant).await?.with_setting(FREEZE_LIMIT);
        let held = tx.execute(update).await? == 1;
        tx.commit().await?;
        Ok(held)
    }
}

fn lease_seconds(services: &Services) -> f64 {
    services.settings.lease_seconds.into()
}
