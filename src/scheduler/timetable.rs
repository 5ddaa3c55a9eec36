//! When a schedule fires: a cron expression read in a time zone, in every week or in some.

use chrono::{DateTime, NaiveDate, SubsecRound, TimeDelta, Utc};
use croner::JobType;

use super::expression::{Expression, invalid_cron};
use super::plain_words;
use super::weeks::Weeks;
use crate::support::error::{Error, Result};
use crate::support::text;
use crate::support::time_zones::Zone;

/// Counting stops here, so that a long outage costs no more to catch up on than a short one.
const MAX_COUNTED_MISSES: usize = 1_000;
/// Dates, weekdays and leap years repeat after 28 years.
pub const CALENDAR_CYCLE_DAYS: usize = 28 * 365 + 7;

pub struct Timetable {
    expression: Expression,
    zone: Zone,
    weeks: Option<Weeks>,
}

/// What to do about a schedule whose time has come.
pub struct CatchUp {
    /// Only this occurrence runs.
    pub latest: DateTime<Utc>,
    pub missed: Option<Missed>,
    pub next: Option<DateTime<Utc>>,
}

/// The occurrences before the one that runs.
pub struct Missed {
    pub first: DateTime<Utc>,
    pub last: DateTime<Utc>,
    pub count: usize,
}

impl Timetable {
    pub fn parse(cron: &str, zone: Zone) -> Result<Self> {
        Ok(Self { expression: Expression::parse(cron)?, zone, weeks: None })
    }

    pub fn parse_with_zone_name(cron: &str, zone: &str) -> Result<Self> {
        Self::parse(cron, text::time_zone("timeZone", zone)?)
    }

    /// Leaves out the occurrences in any other week. `None` leaves them all in.
    pub fn in_weeks(self, weeks: Option<Weeks>) -> Self {
        Self { weeks, ..self }
    }

    pub fn weeks(&self) -> Option<Weeks> {
        self.weeks
    }

    pub fn fires_on(&self, day: NaiveDate) -> bool {
        self.weeks.is_none_or(|weeks| weeks.include(day)) && self.expression.fires_on(day)
    }

    pub fn expression(&self) -> &Expression {
        &self.expression
    }

    pub fn zone(&self) -> Zone {
        self.zone
    }

    /// Returns whether the timetable fires in every hour, and `at` directly follows an occurrence
    /// that has passed.
    pub fn continues_hourly_series(&self, at: DateTime<Utc>, now: DateTime<Utc>) -> bool {
        let is_recent =
            |previous: DateTime<Utc>| previous <= now && at - previous <= TimeDelta::hours(1);
        self.expression.cron.pattern.hours.values().len() == 24
            && self.previous(at, true) == Some(at)
            && self.previous(at, false).is_some_and(is_recent)
    }

    /// Refuses a timetable that never fires, or that ever fires twice within `min_seconds` on the
    /// wall clock.
    pub fn require_spacing(&self, min_seconds: u64) -> Result<()> {
        match self.shortest_gap_seconds() {
            None if self.weeks.is_some() => Err(Error::bad_input(
                "everyWeeks",
                "This schedule does not fire in its first 28 years: its weeks have no such day.",
            )),
            None => Err(invalid_cron("This schedule never fires: no month has such a day.")),
            Some(gap) if gap < min_seconds => Err(invalid_cron(format!(
                "This schedule fires {gap} seconds apart; runs must be at least {min_seconds} seconds apart."
            ))),
            Some(_) => Ok(()),
        }
    }

    pub fn in_words(&self) -> String {
        let words = plain_words::describe(&self.expression);
        match self.weeks {
            Some(weeks) => format!("{words}, {}", weeks.in_words()),
            None => words,
        }
    }

    /// Yields the occurrences strictly after `after`, in order.
    pub fn occurrences_after(
        &self,
        after: DateTime<Utc>,
    ) -> impl Iterator<Item = DateTime<Utc>> + '_ {
        std::iter::successors(self.next_after(after), |previous| self.next_after(*previous))
    }

    pub fn next_after(&self, after: DateTime<Utc>) -> Option<DateTime<Utc>> {
        let next = self.next_on_a_firing_day(after)?;
        self.carried_past_midnight(after, next).next().or(Some(next))
    }

    fn next_on_a_firing_day(&self, mut after: DateTime<Utc>) -> Option<DateTime<Utc>> {
        loop {
            let next = self.expression.cron.find_next_occurrence(&self.local(after), false).ok()?;
            if self.was_carried_past_midnight(next) {
                after = next.to_utc();
                continue;
            }
            if self.fires_on(next.date_naive()) {
                return Some(next.to_utc());
            }
            let day = next.date_naive();
            let next_day = self.weeks.map_or(day.succ_opt(), |weeks| weeks.day_after(day))?;
            after = next.to_utc().max(self.zone.start_of(next_day) - TimeDelta::seconds(1));
        }
    }

    /// Decides which of the overdue occurrences runs.
    ///
    /// `due` is the oldest occurrence that has not run, and is not after `now`.
    pub fn catch_up(&self, due: DateTime<Utc>, now: DateTime<Utc>) -> CatchUp {
        let latest = self.previous(now, true).map_or(due, |latest| latest.max(due));
        let missed = (latest > due).then(|| Missed {
            first: due,
            last: self.previous(latest, false).map_or(due, |last| last.max(due)),
            count: 1 + self
                .occurrences_after(due)
                .take_while(|at| *at < latest)
                .take(MAX_COUNTED_MISSES - 1)
                .count(),
        });
        CatchUp { latest, missed, next: self.next_after(now) }
    }

    fn previous(&self, before: DateTime<Utc>, inclusive: bool) -> Option<DateTime<Utc>> {
        let previous = self.previous_on_a_firing_day(before, inclusive)?;
        let last_second = before.trunc_subsecs(0) - TimeDelta::seconds((!inclusive).into());
        self.carried_past_midnight(previous, last_second).last().or(Some(previous))
    }

    fn previous_on_a_firing_day(
        &self,
        mut before: DateTime<Utc>,
        mut inclusive: bool,
    ) -> Option<DateTime<Utc>> {
        loop {
            let previous = self
                .expression
                .cron
                .find_previous_occurrence(&self.local(before), inclusive)
                .ok()?;
            if self.was_carried_past_midnight(previous) {
                (before, inclusive) = (previous.to_utc(), false);
                continue;
            }
            if self.fires_on(previous.date_naive()) {
                return Some(previous.to_utc());
            }
            let day = previous.date_naive();
            let previous_day = self.weeks.map_or(day.pred_opt(), |weeks| weeks.day_before(day))?;
            let its_end = self.zone.start_of(previous_day.succ_opt()?);
            (before, inclusive) = (previous.to_utc().min(its_end), false);
        }
    }

    /// Yields the occurrences after `from` and up to `to` that a change of the clocks moves to the
    /// next day.
    ///
    /// A fixed time that the clocks skip runs when the gap ends, which in Nuuk is on the next day.
    /// croner drops such a time unless the expression fires on that day too.
    fn carried_past_midnight(
        &self,
        from: DateTime<Utc>,
        to: DateTime<Utc>,
    ) -> impl Iterator<Item = DateTime<Utc>> {
        let cron = &self.expression.cron;
        self.zone.gaps(from, to).filter_map(move |(end, skipped)| {
            if skipped.start.date() == skipped.end.date()
                || cron.determine_job_type() != JobType::FixedTime
            {
                return None;
            }
            let first = cron.find_next_occurrence(&skipped.start.and_utc(), true).ok()?.naive_utc();
            (skipped.contains(&first) && self.fires_on(first.date())).then_some(end)
        })
    }

    /// Returns whether croner found a time that was moved to the next day.
    ///
    /// croner judges such a time by the wrong day, so it is left to `carried_past_midnight`.
    fn was_carried_past_midnight(&self, found: DateTime<Zone>) -> bool {
        let mut gaps = self.zone.gaps(found.to_utc() - TimeDelta::seconds(1), found.to_utc());
        !self.expression.cron.is_time_matching(&found).unwrap_or(true)
            && gaps.any(|(_, skipped)| skipped.start.date() != skipped.end.date())
    }

    fn local(&self, instant: DateTime<Utc>) -> DateTime<Zone> {
        instant.trunc_subsecs(0).with_timezone(&self.zone)
    }

    /// Returns `None` if the timetable never fires.
    ///
    /// It looks at the whole pattern, as a sample of the next few occurrences would miss
    /// `0,30 0 8 1 1 *`.
    fn shortest_gap_seconds(&self) -> Option<u64> {
        let [hours, minutes, seconds] = self.expression.times();
        let days_apart = self.fewest_days_apart()?;
        // A step in one field winds all the smaller fields back from their last value to their
        // first.
        let (mut shortest, mut wound_back) = (u64::MAX, 0);
        for (values, unit) in [(seconds, 1), (minutes, 60), (hours, 3_600)] {
            if let Some(step) = values.windows(2).map(|pair| u64::from(pair[1] - pair[0])).min() {
                shortest = shortest.min(step * unit - wound_back);
            }
            wound_back += u64::from(values.last()? - values.first()?) * unit;
        }
        Some(shortest.min(days_apart * 86_400 - wound_back))
    }

    fn fewest_days_apart(&self) -> Option<u64> {
        let first_day = self.weeks.map(Weeks::first_day).or(NaiveDate::from_ymd_opt(2001, 1, 1))?;
        let days = first_day.iter_days().take(CALENDAR_CYCLE_DAYS + 1);
        let firing = days.enumerate().filter(|(_, day)| self.fires_on(*day));
        let mut firing = firing.map(|(number, _)| number);
        let (mut previous, mut fewest) = (firing.next()?, CALENDAR_CYCLE_DAYS);
        while fewest > 1
            && let Some(day) = firing.next()
        {
            (previous, fewest) = (day, fewest.min(day - previous));
        }
        Some(fewest as u64)
    }
}

#[cfg(test)]
mod tests;
