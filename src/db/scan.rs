//! Runs a long read on the standby if that is as good as the primary, and otherwise on the primary.

use std::sync::Arc;

use tokio_util::task::AbortOnDropHandle;
use uuid::Uuid;

use super::begin::ONE_SNAPSHOT;
use super::pool::Db;
use super::sql::sql;
use super::standby::{Setback, Standby};
use super::tx::Tx;
use crate::support::error::{Code, Result};
use crate::support::ids::TenantId;
use crate::support::metrics;

/// This is raw SQL because it deletes and inserts in one statement. Scans that start together do
/// not wait for each other.
const WRITE_MARK: &str = "
    WITH expired AS (
        DELETE FROM standby_marks WHERE id IN (
            SELECT id FROM standby_marks WHERE written_at < now() - interval '10 seconds'
            FOR UPDATE SKIP LOCKED))
    INSERT INTO standby_marks (id) VALUES ($1)";

impl Db {
    /// Runs `read` in a transaction whose one snapshot has everything committed before this call.
    ///
    /// If the standby fails, `read` is dropped wherever it is and called again on the primary, so
    /// each call must start from nothing. It must not write, nor read what decides access.
    pub async fn scan<T, Reading: Future<Output = Result<T>>>(
        &self,
        tenant: TenantId,
        read: impl Fn(Tx) -> Reading,
    ) -> Result<T> {
        if let Some(standby) = self.standby().filter(|standby| !standby.is_resting()) {
            let attempt = async {
                let tx = Box::pin(self.begin_on(standby, tenant)).await?;
                watched(standby.clone(), read(tx)).await
            };
            match Box::pin(attempt).await {
                Ok(outcome) => {
                    metrics::record_scan("standby");
                    return outcome;
                }
                Err(setback) => standby.rest_after(&setback),
            }
        }
        metrics::record_scan("primary");
        read(self.snapshot(tenant).await?).await
    }

    async fn begin_on(&self, standby: &Standby, tenant: TenantId) -> Result<Tx, Setback> {
        let unmarked = |_| Setback::Failed("the primary could not write a mark".to_owned());
        let mark = self.write_mark().await.map_err(unmarked)?;
        let connection = standby.caught_up_with(mark).await?;
        let tx = Tx::new(Self::of(standby.pool.clone()), connection, Some(tenant), ONE_SNAPSHOT);
        // A replayed lock stays for as long as replay is paused.
        Ok(tx.with_setting("lock_timeout = '2s'"))
    }

    async fn write_mark(&self) -> Result<Uuid> {
        let mark = Uuid::new_v4();
        // Only flushed WAL is sent, and a lost synchronous standby must not hold up the commit.
        let mut tx = self.across_tenants().await?.with_setting("synchronous_commit = local");
        tx.execute(sql(WRITE_MARK).bind(mark)).await?;
        tx.commit().await?;
        Ok(mark)
    }
}

/// Returns the outcome of the reading, unless the primary might give a better one.
async fn watched<T>(
    standby: Arc<Standby>,
    reading: impl Future<Output = Result<T>>,
) -> Result<Result<T>, Setback> {
    // The watch is a task of its own, because a reading may block between its awaits.
    let watch =
        AbortOnDropHandle::new(tokio::spawn(async move { standby.stops_answering().await }));
    tokio::select! {
        biased;
        outcome = reading => match outcome {
            // A conflict with recovery arrives as a serialization failure.
            Err(error) if matches!(error.code, Code::Unavailable | Code::Conflict | Code::Internal) => {
                Err(Setback::Failed(format!("a scan ended in {}", error.code.as_str())))
            }
            outcome => Ok(outcome),
        },
        setback = watch => Err(setback.unwrap_or_else(|cause| Setback::Failed(cause.to_string()))),
    }
}
