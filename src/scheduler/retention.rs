//! Deleting runs, with their deliveries, mails and files, once the tenant's retention period is over.

use uuid::Uuid;

use super::RunId;
use crate::db::{Tx, sql};
use crate::files;
use crate::mail::{self, Topic};
use crate::support::error::Result;
use crate::support::ids::FileId;

const RUNS_AT_ONCE: i64 = 100;

/// Says whether there may be more.
pub async fn delete_some_expired(tx: &mut Tx) -> Result<bool> {
    // A run that was waiting behind another when its schedule was deleted has no other way to end.
    let close = sql("UPDATE report_runs SET status = 'FAILED', finished_at = scheduled_for
                     WHERE tenant_id = $1 AND schedule_id IS NULL AND finished_at IS NULL AND available_at IS NULL");
    tx.execute(close).await?;
    let expired = sql("SELECT ARRAY(
             SELECT id FROM report_runs WHERE tenant_id = $1 AND finished_at
                 < (SELECT clock_now() - make_interval(days => delivery_retention_days) FROM tenants WHERE id = $1)
             LIMIT $2 FOR UPDATE SKIP LOCKED)");
    let (runs,): (Vec<RunId>,) = tx.one(expired.bind(RUNS_AT_ONCE)).await?;
    if runs.is_empty() {
        return Ok(false);
    }
    let delete = sql("DELETE FROM deliveries WHERE tenant_id = $1 AND run_id = ANY ($2) RETURNING id, file_id");
    let deleted: Vec<(Uuid, Option<FileId>)> = tx.all(delete.bind(&runs)).await?;
    let (deliveries, files): (Vec<_>, Vec<_>) = deleted.into_iter().unzip();
    mail::forget(tx, Topic::Delivery, &deliveries).await?;
    files::delete(tx, &files.into_iter().flatten().collect::<Vec<_>>()).await?;
    tx.execute(sql("DELETE FROM report_runs WHERE tenant_id = $1 AND id = ANY ($2)").bind(&runs)).await?;
    Ok(runs.len() as i64 == RUNS_AT_ONCE)
}
