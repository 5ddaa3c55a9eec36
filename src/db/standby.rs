//! The connections to the streaming standby, and whether it is fit to serve a scan.
//!
//! A standby proves itself by showing a random mark that was just committed on the primary. Replay
//! keeps the order of commits, so it then has every earlier one, flushed at the time or not. WAL
//! positions would prove less: they also compare between a primary and a copy that went its own way.

use std::time::Duration;

use deadpool::managed::{Manager, Object, Pool};
use diesel::dsl::{exists, sql};
use diesel::sql_types::Bool;
use diesel::{QueryDsl, select};
use diesel_async::RunQueryDsl;
use parking_lot::Mutex;
use tokio::time::{Instant, sleep, timeout, timeout_at};
use uuid::Uuid;

use super::connector::Connector;
use super::schema::standby_marks;
use super::tls::Role;
use crate::support::metrics;

/// This covers both connecting and catching up.
const LONGEST_WAIT: Duration = Duration::from_secs(2);
const LONGEST_POLL_GAP: Duration = Duration::from_millis(50);
/// After a setback, scans go straight to the primary for this long.
const REST: Duration = Duration::from_secs(10);
const WATCH_GAP: Duration = Duration::from_secs(2);
const LONGEST_SILENCE: Duration = Duration::from_secs(3);

pub(super) struct Standby {
    pub pool: Pool<Connector>,
    resting_until: Mutex<Instant>,
}

/// Why the standby did not serve a scan.
pub(super) enum Setback {
    Unreachable(String),
    Behind,
    Failed(String),
}

impl Standby {
    /// Connects to nothing yet, so a standby that is down cannot hold up a start.
    pub fn new(url: &str, size: usize) -> Result<Self, String> {
        let connector = Connector::new(url, Role::Standby).map_err(|cause| cause.to_string())?;
        let pool = Pool::builder(connector).max_size(size).build();
        let pool = pool.map_err(|cause| cause.to_string())?;
        Ok(Self { pool, resting_until: Mutex::new(Instant::now()) })
    }

    pub fn is_resting(&self) -> bool {
        Instant::now() < *self.resting_until.lock()
    }

    /// Also gives up the open connections, because any of them may hang.
    pub fn rest_after(&self, setback: &Setback) {
        let (label, cause) = match setback {
            Setback::Unreachable(cause) => ("unreachable", cause.as_str()),
            Setback::Behind => ("behind", "it is behind, or does not follow this primary"),
            Setback::Failed(cause) => ("failed", cause.as_str()),
        };
        tracing::warn!(cause, "the standby is not used, and the primary serves scans for a while");
        metrics::record_standby_setback(label);
        self.pool.manager().retire_connections();
        *self.resting_until.lock() = Instant::now() + REST;
    }

    /// Returns a connection on which the mark has been seen.
    pub async fn caught_up_with(&self, mark: Uuid) -> Result<Object<Connector>, Setback> {
        let deadline = Instant::now() + LONGEST_WAIT;
        let mut connection = timeout_at(deadline, self.pool.get())
            .await
            .map_err(|_| Setback::Unreachable("it did not answer in time".to_owned()))?
            .map_err(|cause| Setback::Unreachable(cause.to_string()))?;
        let mut gap = Duration::from_millis(1);
        while Instant::now() < deadline {
            // A promotion leaves connections open.
            let in_recovery = sql::<Bool>("pg_is_in_recovery()");
            let query = select((in_recovery, exists(standby_marks::table.find(mark))));
            let asking = query.get_result::<(bool, bool)>(&mut **connection);
            let answer = timeout_at(deadline, asking).await.map_err(|_| Setback::Behind)?;
            match answer.map_err(|cause| Setback::Unreachable(cause.to_string()))? {
                (true, true) => return Ok(connection),
                (false, _) => return Err(Setback::Unreachable("it was promoted".to_owned())),
                (true, false) => sleep(gap).await,
            }
            gap = LONGEST_POLL_GAP.min(gap * 2);
        }
        Err(Setback::Behind)
    }

    /// Ends when the standby no longer takes a connection. A scan's own silence tells nothing, as
    /// a sort can take long before its first row.
    pub async fn stops_answering(&self) -> Setback {
        loop {
            sleep(WATCH_GAP).await;
            match timeout(LONGEST_SILENCE, self.pool.manager().create()).await {
                Ok(Ok(_)) => {}
                Ok(Err(cause)) => return Setback::Failed(cause.to_string()),
                Err(_) => return Setback::Failed("it stopped answering in a scan".to_owned()),
            }
        }
    }
}
