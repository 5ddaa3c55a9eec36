//! Deleting runs, with their deliveries, mails and files, once the tenant's retention period is
//! over.

use diesel::prelude::*;
use diesel::sql_types::Integer;
use uuid::Uuid;

use super::RunId;
use super::runs::RunStatus;
use crate::db::Tx;
use crate::db::functions::clock_now;
use crate::db::schema::{deliveries, report_runs, tenants};
use crate::files;
use crate::mail::{self, Topic};
use crate::support::error::Result;
use crate::support::ids::FileId;

const RUNS_AT_ONCE: i64 = 100;

define_sql_function!(fn make_interval(years: Integer, months: Integer, weeks: Integer, days: Integer) -> Interval);

/// Deletes a limited number of expired runs, and returns whether there may be more.
pub async fn delete_some_expired(tx: &mut Tx) -> Result<bool> {
    fail_orphaned_runs(tx).await?;
    let runs = lock_some_expired(tx).await?;
    if runs.is_empty() {
        return Ok(false);
    }
    let delete_deliveries = diesel::delete(deliveries::table)
        .filter(deliveries::tenant_id.eq(tx.tenant()))
        .filter(deliveries::run_id.eq_any(&runs))
        .returning((deliveries::id, deliveries::file_id));
    let deleted: Vec<(Uuid, Option<FileId>)> = tx.fetch_all(delete_deliveries).await?;
    let (delivery_ids, file_ids): (Vec<_>, Vec<_>) = deleted.into_iter().unzip();
    mail::delete(tx, Topic::Delivery, &delivery_ids).await?;
    files::delete(tx, &file_ids.into_iter().flatten().collect::<Vec<_>>()).await?;
    let delete_runs = diesel::delete(report_runs::table)
        .filter(report_runs::tenant_id.eq(tx.tenant()))
        .filter(report_runs::id.eq_any(&runs));
    tx.execute(delete_runs).await?;
    Ok(runs.len() as i64 == RUNS_AT_ONCE)
}

/// Ends the runs that were waiting behind another when their schedule was deleted. No worker will
/// ever claim them.
async fn fail_orphaned_runs(tx: &mut Tx) -> Result<()> {
    let update = diesel::update(report_runs::table)
        .filter(report_runs::tenant_id.eq(tx.tenant()))
        .filter(report_runs::schedule_id.is_null())
        .filter(report_runs::finished_at.is_null())
        .filter(report_runs::available_at.is_null())
        .set((
            report_runs::status.eq(RunStatus::Failed),
            report_runs::finished_at.eq(report_runs::scheduled_for.nullable()),
        ));
    tx.execute(update).await.map(drop)
}

async fn lock_some_expired(tx: &mut Tx) -> Result<Vec<RunId>> {
    let retention = make_interval(0, 0, 0, tenants::delivery_retention_days);
    let cutoff = tenants::table.find(tx.tenant()).select(clock_now() - retention).single_value();
    let expired = report_runs::table
        .filter(report_runs::tenant_id.eq(tx.tenant()))
        .filter(report_runs::finished_at.lt(cutoff))
        .select(report_runs::id)
        .limit(RUNS_AT_ONCE)
        .for_update()
        .skip_locked();
    tx.fetch_all(expired).await
}
