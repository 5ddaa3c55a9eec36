//! A schedule's stored next run, which outlives the time zone rules that it was worked out with.
//!
//! It is stored with the offset and the version behind it. A server with newer rules corrects it, and one with older
//! rules leaves it as it is, so two servers never undo each other.

use chrono::{DateTime, TimeDelta, Utc};

use super::ScheduleId;
use super::timetable::Timetable;
use crate::db::{FromRow, Row, Tx, sql};
use crate::support::error::Result;
use crate::support::time_zones::{self, Zone};

const SECOND: TimeDelta = TimeDelta::seconds(1);

/// What `Stored` is read from.
pub const COLUMNS: &str = "id, cron, time_zone, next_run_at, planned_offset, next_run_rules, clock_now()";

pub struct Stored {
    pub schedule: ScheduleId,
    pub cron: String,
    pub zone: String,
    pub at: DateTime<Utc>,
    offset: Option<i32>,
    /// Empty for a time from the first release, which noted no offset.
    rules: String,
    pub now: DateTime<Utc>,
}

impl FromRow for Stored {
    fn from_row(row: Row) -> Result<Self> {
        Ok(Self {
            schedule: row.get(0)?,
            cron: row.get(1)?,
            zone: row.get(2)?,
            at: row.get(3)?,
            offset: row.get(4)?,
            rules: row.get(5)?,
            now: row.get(6)?,
        })
    }
}

impl Stored {
    /// When this server's rules put the same occurrence.
    pub fn by_own_rules(&self, timetable: &Timetable) -> DateTime<Utc> {
        if self.rules == rules() {
            return self.at;
        }
        // The second before it still lies ahead of a gap that the occurrence was moved to the end of.
        let (zone, before) = (timetable.zone(), self.at - SECOND);
        let own = zone.offset_seconds(before);
        let offset = if self.rules.is_empty() { zone.first_release_offset_seconds(before) } else { self.offset };
        let after = match offset.filter(|offset| *offset != own) {
            None if self.at <= self.now => return self.at,
            None => before,
            // What runs round the clock keeps its pace, as it does when the clocks change.
            Some(_) if timetable.is_under_way(self.at, self.now) => return self.at,
            Some(offset) => zone.first_reaches(self.at.naive_utc() + TimeDelta::seconds(offset.into())) - SECOND,
        };
        timetable.next_after(after).unwrap_or(self.at)
    }
}

/// The version of this server's rules.
pub fn rules() -> &'static str {
    &time_zones::rules().version
}

/// What to store as `planned_offset`.
pub fn offset(zone: Zone, at: Option<DateTime<Utc>>) -> Option<i32> {
    at.map(|at| zone.offset_seconds(at - SECOND))
}

/// The caller has locked the schedules.
pub async fn store(tx: &mut Tx, times: &[(ScheduleId, Zone, Option<DateTime<Utc>>)]) -> Result<()> {
    let (schedules, times, offsets): (Vec<_>, Vec<_>, Vec<_>) =
        times.iter().map(|&(schedule, zone, at)| (schedule, at, offset(zone, at))).collect();
    // `ANY` keeps the join to this batch, whatever the statistics say.
    let update = sql("UPDATE report_schedules s
         SET next_run_at = given.at, planned_for = given.at, planned_offset = given.seconds, planned_rules = $5
         FROM unnest($2, $3, $4) AS given (id, at, seconds)
         WHERE s.tenant_id = $1 AND s.id = given.id AND s.id = ANY ($2)");
    tx.execute(update.bind(schedules).bind(times).bind(offsets).bind(rules())).await.map(drop)
}

/// Corrects up to `limit` of the times that come from older rules, the soonest first. Says how many.
pub async fn correct_some(tx: &mut Tx, limit: usize) -> Result<usize> {
    let outdated = sql(format!(
        "SELECT {COLUMNS} FROM report_schedules WHERE tenant_id = $1 AND next_run_rules < $2
         ORDER BY next_run_at LIMIT $3 FOR NO KEY UPDATE SKIP LOCKED"
    ));
    let mut times = Vec::new();
    for stored in tx.all::<Stored>(outdated.bind(rules()).bind(limit as i64)).await? {
        // One that cannot be read keeps its time, and is paused when that comes.
        let timetable = Timetable::read(&stored.cron, &stored.zone);
        let at = timetable.map_or(stored.at, |timetable| stored.by_own_rules(&timetable));
        if at != stored.at {
            tracing::info!(schedule = %stored.schedule, from = %stored.at, to = %at, "new time zone rules moved a run");
        }
        times.push((stored.schedule, Zone::named_or_utc(&stored.zone), Some(at)));
        tokio::task::consume_budget().await;
    }
    store(tx, &times).await.map(|()| times.len())
}
