//! Asks PostgreSQL which forms have changed since an index was read. Triggers list them in
//! `form_changes`.
//!
//! The statements are raw SQL, because the builder knows nothing of snapshots.

use chrono::{DateTime, Utc};
use diesel::QueryableByName;
use diesel::sql_types::{Array, BigInt, Nullable, Timestamptz};

use crate::db::{Tx, sql};
use crate::support::error::Result;
use crate::support::ids::HistoryId;

/// With more changes than this, reading the whole index again is simpler.
const MAX_CHANGES: usize = 20_000;

/// A restored row can carry a transaction id that lies ahead, and is not a change.
const CHANGES: &str = "
    SELECT (SELECT database_history()) AS database_history, next, running, instants, unlisted_through
    FROM (SELECT pg_snapshot_xmax(s)::text::bigint AS next,
                 ARRAY(SELECT pg_snapshot_xip(s)::text::bigint) AS running
          FROM pg_current_snapshot() s OFFSET 0) snapshot,
         LATERAL (
             SELECT coalesce(array_agg(submitted_at) FILTER (WHERE submitted_at IS NOT NULL), '{}') AS instants,
                    max(unlisted_through) AS unlisted_through
             FROM (SELECT submitted_at, unlisted_through FROM form_changes
                   WHERE tenant_id = $1 AND written >= $2 AND written < next
                   UNION ALL
                   SELECT submitted_at, unlisted_through FROM form_changes WHERE tenant_id = $1 AND written = ANY ($3)
                   LIMIT $4) unseen
         ) changes";

/// Says which transactions' work an index holds.
#[derive(Clone)]
pub struct Snapshot {
    /// Transaction ids compare only within one history.
    history: HistoryId,
    /// It holds all that were committed before this one, except those in `running`.
    next: i64,
    running: Vec<i64>,
}

#[derive(QueryableByName)]
struct ChangesRow {
    #[diesel(sql_type = BigInt)]
    database_history: i64,
    #[diesel(sql_type = BigInt)]
    next: i64,
    #[diesel(sql_type = Array<BigInt>)]
    running: Vec<i64>,
    #[diesel(sql_type = Array<Timestamptz>)]
    instants: Vec<DateTime<Utc>>,
    #[diesel(sql_type = Nullable<BigInt>)]
    unlisted_through: Option<i64>,
}

/// Returns the transaction's snapshot, and the instants of submission whose forms have changed since
/// `known`. Those are `None` if they cannot be told.
pub async fn since(
    tx: &mut Tx,
    known: Option<&Snapshot>,
) -> Result<(Snapshot, Option<Vec<DateTime<Utc>>>)> {
    let (next, running) = known.map_or((i64::MAX, &[][..]), |known| (known.next, &known.running));
    let statement = sql(CHANGES).bind(next).bind(running).bind(MAX_CHANGES as i64);
    let row: ChangesRow = tx.fetch_one(statement).await?;
    let history = tx.history(row.database_history);
    let oldest_unseen = running.iter().copied().fold(next, i64::min);
    let is_complete = known.is_some_and(|known| known.history == history)
        && row.instants.len() < MAX_CHANGES
        && row.unlisted_through.is_none_or(|unlisted| unlisted < oldest_unseen);
    let snapshot = Snapshot { history, next: row.next, running: row.running };
    Ok((snapshot, is_complete.then_some(row.instants)))
}

/// Replaces the changes that are over an hour old by one row that says how far they went. Only a
/// server that has not looked for that long must then read the whole index again.
pub async fn purge_old_changes(tx: &mut Tx) -> Result<()> {
    let purge = sql("
        WITH purged AS (
            DELETE FROM form_changes WHERE tenant_id = $1 AND written_at < clock_timestamp() - interval '1 hour'
            RETURNING coalesce(unlisted_through, written) AS through)
        INSERT INTO form_changes (tenant_id, unlisted_through)
        SELECT $1, least(max(through), pg_current_xact_id()::text::bigint) FROM purged HAVING count(*) > 0");
    tx.execute(purge).await.map(drop)
}
