//! Holds the mail that is not tried while the sender pauses. It too must say why it waits, and come
//! to an end.

use diesel::QueryableByName;
use diesel::sql_types::BigInt;

use crate::auth::Services;
use crate::db::sql;
use crate::support::error::Result;

/// This is long enough for a daily quota, or for a long weekend with a wrong password.
pub const LONGEST_WAIT_DAYS: i32 = 5;
/// A batch is small because the worker sends nothing meanwhile, and other servers skip the locked
/// mails.
const BATCH: i64 = 2_000;

#[derive(Default)]
pub struct Held {
    pub failed: u64,
    pub may_be_more: bool,
}

pub fn give_up_note() -> String {
    format!(" The mail was given up after {LONGEST_WAIT_DAYS} days.")
}

/// Gives a batch of due mails this reason, and fails those that have waited long enough.
pub async fn hold(services: &Services, reason: &str) -> Result<Held> {
    #[derive(QueryableByName)]
    struct Counts {
        #[diesel(sql_type = BigInt)]
        held: i64,
        #[diesel(sql_type = BigInt)]
        failed: i64,
    }

    // This is raw SQL because it locks, updates and counts in one statement.
    let hold = sql("WITH due AS (
             SELECT tenant_id, id, coalesce(held_since <= (SELECT clock_now()) - make_interval(days => $2), false) AS ends
             FROM mails m
             WHERE status = 'QUEUED' AND claim IS NULL AND next_attempt_at <= (SELECT clock_now())
               AND (held_since IS NULL OR held_since <= (SELECT clock_now()) - make_interval(days => $2)
                    OR NOT starts_with(coalesce(reason, ''), $1))
               AND NOT (SELECT suspended FROM tenants WHERE id = m.tenant_id)
             LIMIT $4 FOR UPDATE SKIP LOCKED),
         held AS (
             UPDATE mails m SET held_since = coalesce(held_since, (SELECT clock_now())), reply_code = NULL,
                 reason = CASE WHEN ends THEN $1 || $3 ELSE $1 END,
                 status = CASE WHEN ends THEN 'FAILED' ELSE 'QUEUED' END,
                 finished_at = CASE WHEN ends THEN (SELECT clock_now()) END
             FROM due WHERE (m.tenant_id, m.id) = (due.tenant_id, due.id) RETURNING ends)
         SELECT count(*) AS held, count(*) FILTER (WHERE ends) AS failed FROM held");
    let hold = hold.bind(reason).bind(LONGEST_WAIT_DAYS).bind(give_up_note()).bind(BATCH);
    let mut tx = services.db.across_tenants().await?;
    let counts: Counts = tx.fetch_one(hold).await?;
    tx.commit().await?;
    Ok(Held { failed: counts.failed.unsigned_abs(), may_be_more: counts.held == BATCH })
}
