//! A schedule's stored next run, which outlives the time zone rules that it was worked out with.
//!
//! It is stored with the UTC offset and the version of the rules that produced it. A server with
//! newer rules corrects it, and one with older rules leaves it as it is, so two servers never undo
//! each other.

use chrono::{DateTime, NaiveDate, TimeDelta, Utc};
use diesel::expression::SqlLiteral;
use diesel::prelude::*;
use diesel::sql_types::{Text, Timestamptz};

use super::ScheduleId;
use super::timetable::Timetable;
use super::weeks::Weeks;
use crate::db::functions::clock_now;
use crate::db::schema::report_schedules;
use crate::db::{Tx, sql};
use crate::support::error::Result;
use crate::support::time_zones::{self, Zone};

const SECOND: TimeDelta = TimeDelta::seconds(1);

/// A schedule's next run as it is stored, together with the database's time.
#[derive(Queryable, QueryableByName, Selectable)]
#[diesel(table_name = report_schedules)]
pub struct StoredNextRun {
    #[diesel(column_name = id)]
    pub schedule: ScheduleId,
    cron: String,
    time_zone: String,
    every_weeks: i32,
    weeks_from: Option<NaiveDate>,
    #[diesel(column_name = next_run_at, sql_type = Timestamptz)]
    #[diesel(select_expression = report_schedules::next_run_at.assume_not_null())]
    pub at: DateTime<Utc>,
    planned_offset: Option<i32>,
    /// The version is empty for a time from the first release, which stored no offset.
    #[diesel(column_name = next_run_rules, sql_type = Text)]
    #[diesel(select_expression = report_schedules::next_run_rules.assume_not_null())]
    rules_version: String,
    #[diesel(sql_type = Timestamptz)]
    #[diesel(select_expression = clock_now(), select_expression_type = SqlLiteral<Timestamptz>)]
    pub now: DateTime<Utc>,
}

impl StoredNextRun {
    pub fn timetable(&self) -> Result<Timetable> {
        let weeks = Weeks::checked(self.every_weeks, self.weeks_from)?;
        Ok(Timetable::parse_with_zone_name(&self.cron, &self.time_zone)?.in_weeks(weeks))
    }

    /// Returns the instant at which this server's time zone rules put the same occurrence.
    pub fn under_current_rules(&self, timetable: &Timetable) -> DateTime<Utc> {
        if self.rules_version == rules_version() {
            return self.at;
        }
        // If the occurrence was moved to the end of a gap in local time, the second before it has
        // the earlier offset.
        let (zone, before) = (timetable.zone(), self.at - SECOND);
        let current_offset = zone.offset_seconds(before);
        let offset = if self.rules_version.is_empty() {
            zone.first_release_offset_seconds(before)
        } else {
            self.planned_offset
        };
        let after = match offset.filter(|offset| *offset != current_offset) {
            None if self.at <= self.now => return self.at,
            None => before,
            // A schedule that fires in every hour keeps its pace, as it does when the clocks
            // change.
            Some(_) if timetable.continues_hourly_series(self.at, self.now) => return self.at,
            Some(offset) => {
                zone.first_reaches(self.at.naive_utc() + TimeDelta::seconds(offset.into())) - SECOND
            }
        };
        timetable.next_after(after).unwrap_or(self.at)
    }
}

/// Returns the version of this server's time zone rules.
pub fn rules_version() -> &'static str {
    &time_zones::rules().version
}

/// Returns the value to store in the column `planned_offset` for a run at `at`.
pub fn planned_offset(zone: Zone, at: Option<DateTime<Utc>>) -> Option<i32> {
    at.map(|at| zone.offset_seconds(at - SECOND))
}

/// Stores the next runs of schedules, which the caller must have locked.
pub async fn store(tx: &mut Tx, times: &[(ScheduleId, Zone, Option<DateTime<Utc>>)]) -> Result<()> {
    let (schedules, times, offsets): (Vec<_>, Vec<_>, Vec<_>) = times
        .iter()
        .map(|&(schedule, zone, at)| (schedule, at, planned_offset(zone, at)))
        .collect();
    // This is raw SQL because it is a bulk write with `unnest`.
    // `ANY` keeps the join to this batch, whatever the statistics say.
    let update = sql("UPDATE report_schedules s
         SET next_run_at = given.at, planned_for = given.at, planned_offset = given.seconds, planned_rules = $5
         FROM unnest($2, $3, $4) AS given (id, at, seconds)
         WHERE s.tenant_id = $1 AND s.id = given.id AND s.id = ANY ($2)");
    tx.execute(update.bind(schedules).bind(times).bind(offsets).bind(rules_version()))
        .await
        .map(drop)
}

/// Corrects up to `limit` of the times that come from older rules, the soonest first. Returns how
/// many.
pub async fn correct_some(tx: &mut Tx, limit: usize) -> Result<usize> {
    let outdated = report_schedules::table
        .filter(report_schedules::tenant_id.eq(tx.tenant()))
        .filter(report_schedules::next_run_rules.lt(rules_version()))
        .select(StoredNextRun::as_select())
        .order(report_schedules::next_run_at)
        .limit(limit as i64)
        .for_no_key_update()
        .skip_locked();
    let mut times = Vec::new();
    for stored in tx.fetch_all::<StoredNextRun, _>(outdated).await? {
        // A schedule that cannot be parsed keeps its time, and is paused when that comes.
        let timetable = stored.timetable();
        let at = timetable.map_or(stored.at, |timetable| stored.under_current_rules(&timetable));
        if at != stored.at {
            tracing::info!(schedule = %stored.schedule, from = %stored.at, to = %at, "new time zone rules moved a run");
        }
        times.push((stored.schedule, Zone::named_or_utc(&stored.time_zone), Some(at)));
        tokio::task::consume_budget().await;
    }
    store(tx, &times).await.map(|()| times.len())
}
