//! When a schedule fires: a cron expression read in a time zone.

use chrono::{DateTime, NaiveDate, SubsecRound, TimeDelta, Utc};
use croner::JobType;

use super::expression::{Expression, refusal};
use super::plain_words;
use crate::support::error::Result;
use crate::support::time_zones::Zone;

/// Counting stops here, so that a long outage costs no more to catch up on than a short one.
const MAX_COUNTED_MISSES: usize = 1_000;
/// Dates, weekdays and leap years repeat after 28 years.
pub const CALENDAR_CYCLE_DAYS: usize = 28 * 365 + 7;

pub struct Timetable {
    expression: Expression,
    zone: Zone,
}

/// What to do about a schedule whose time has come.
pub struct CatchUp {
    /// The one occurrence that runs.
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
        Ok(Self { expression: Expression::parse(cron)?, zone })
    }

    pub fn read(cron: &str, zone: &str) -> Result<Self> {
        Self::parse(cron, crate::support::text::time_zone("timeZone", zone)?)
    }

    pub fn expression(&self) -> &Expression {
        &self.expression
    }

    pub fn zone(&self) -> Zone {
        self.zone
    }

    /// Whether it fires in every hour, and `at` carries on from an occurrence that has passed.
    pub fn is_under_way(&self, at: DateTime<Utc>, now: DateTime<Utc>) -> bool {
        self.expression.cron.pattern.hours.values().len() == 24
            && self.previous(at, true) == Some(at)
            && self.previous(at, false).is_some_and(|previous| previous <= now && at - previous <= TimeDelta::hours(1))
    }

    /// Refuses a timetable that never fires, or that ever fires twice within `min_seconds` on the wall clock.
    pub fn require_spacing(&self, min_seconds: u64) -> Result<()> {
        match self.shortest_gap_seconds() {
            None => Err(refusal("This schedule never fires: no month has such a day.")),
            Some(gap) if gap < min_seconds => Err(refusal(format!(
                "This schedule fires {gap} seconds apart; runs must be at least {min_seconds} seconds apart."
            ))),
            Some(_) => Ok(()),
        }
    }

    pub fn in_words(&self) -> String {
        plain_words::describe(&self.expression)
    }

    /// The occurrences strictly after `after`, in order.
    pub fn after(&self, after: DateTime<Utc>) -> impl Iterator<Item = DateTime<Utc>> + '_ {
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
            if self.expression.fires_on(next.date_naive()) {
                return Some(next.to_utc());
            }
            after = next.to_utc().max(self.zone.start_of(next.date_naive().succ_opt()?) - TimeDelta::seconds(1));
        }
    }

    /// `due` is the oldest occurrence that has not run, and is not after `now`.
    pub fn catch_up(&self, due: DateTime<Utc>, now: DateTime<Utc>) -> CatchUp {
        let latest = self.previous(now, true).map_or(due, |latest| latest.max(due));
        let missed = (latest > due).then(|| Missed {
            first: due,
            last: self.previous(latest, false).map_or(due, |last| last.max(due)),
            count: 1 + self.after(due).take_while(|at| *at < latest).take(MAX_COUNTED_MISSES - 1).count(),
        });
        CatchUp { latest, missed, next: self.next_after(now) }
    }

    fn previous(&self, before: DateTime<Utc>, inclusive: bool) -> Option<DateTime<Utc>> {
        let previous = self.previous_on_a_firing_day(before, inclusive)?;
        let last_second = before.trunc_subsecs(0) - TimeDelta::seconds((!inclusive).into());
        self.carried_past_midnight(previous, last_second).last().or(Some(previous))
    }

    fn previous_on_a_firing_day(&self, mut before: DateTime<Utc>, mut inclusive: bool) -> Option<DateTime<Utc>> {
        loop {
            let previous = self.expression.cron.find_previous_occurrence(&self.local(before), inclusive).ok()?;
            if self.was_carried_past_midnight(previous) {
                (before, inclusive) = (previous.to_utc(), false);
                continue;
            }
            if self.expression.fires_on(previous.date_naive()) {
                return Some(previous.to_utc());
            }
            (before, inclusive) = (previous.to_utc().min(self.zone.start_of(previous.date_naive())), false);
        }
    }

    /// The ends of the gaps after `from` and up to `to` that swallow a fixed time and end on another day, as those of
    /// Nuuk do. croner drops such a time unless the expression fires on that day too.
    fn carried_past_midnight(&self, from: DateTime<Utc>, to: DateTime<Utc>) -> impl Iterator<Item = DateTime<Utc>> {
        let cron = &self.expression.cron;
        self.zone.gaps(from, to).filter_map(move |(end, skipped)| {
            if skipped.start.date() == skipped.end.date() || cron.determine_job_type() != JobType::FixedTime {
                return None;
            }
            let first = cron.find_next_occurrence(&skipped.start.and_utc(), true).ok()?.naive_utc();
            (skipped.contains(&first) && self.expression.fires_on(first.date())).then_some(end)
        })
    }

    /// croner judges such a time by the wrong day, so what it finds of them is left to `carried_past_midnight`.
    fn was_carried_past_midnight(&self, found: DateTime<Zone>) -> bool {
        let mut gaps = self.zone.gaps(found.to_utc() - TimeDelta::seconds(1), found.to_utc());
        !self.expression.cron.is_time_matching(&found).unwrap_or(true)
            && gaps.any(|(_, skipped)| skipped.start.date() != skipped.end.date())
    }

    fn local(&self, instant: DateTime<Utc>) -> DateTime<Zone> {
        instant.trunc_subsecs(0).with_timezone(&self.zone)
    }

    /// Looks at the whole pattern, as a sample of the next few occurrences would miss `0,30 0 8 1 1 *`.
    fn shortest_gap_seconds(&self) -> Option<u64> {
        let pattern = &self.expression.cron.pattern;
        let (hours, minutes, seconds) = (pattern.hours.values(), pattern.minutes.values(), pattern.seconds.values());
        let days_apart = self.fewest_days_apart()?;
        // A step in one field winds all the smaller fields back from their last value to their first.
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
        let days = NaiveDate::from_ymd_opt(2001, 1, 1)?.iter_days().take(CALENDAR_CYCLE_DAYS + 1);
        let mut firing = days.enumerate().filter(|(_, day)| self.expression.fires_on(*day)).map(|(number, _)| number);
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
mod tests {
    use super::*;

    fn at(instant: &str) -> DateTime<Utc> {
        instant.parse().unwrap()
    }

    #[test]
    fn the_shortest_gap_is_found_anywhere_in_the_pattern() {
        for (cron, gap) in [
            ("* * * * *", Some(60)),
            ("*/7 * * * * *", Some(4)),
            ("0,30 0 8 1 1 *", Some(30)),
            ("5,55 0,59 * * * *", Some(10)),
            ("0 1,23 * * *", Some(2 * 3_600)),
            ("0 1,23 * * 1", Some(22 * 3_600)),
            ("0 8 L * *", Some(28 * 86_400)),
            ("0 8 1,L * *", Some(86_400)),
            ("0 8 * 2 1#5", Some(CALENDAR_CYCLE_DAYS as u64 * 86_400)),
            ("0 8 L-1,L * *", Some(86_400)),
            ("0 8 L-2 * *", Some(28 * 86_400)),
            ("0 8 L-29 2 *", None),
            ("0 8 30 2 *", None),
            ("0 8 31 4,6,9,11 *", None),
        ] {
            assert_eq!(
                Timetable::parse(cron, Zone::named("UTC").unwrap()).unwrap().shortest_gap_seconds(),
                gap,
                "{cron}"
            );
        }
    }

    /// Catching up searches backwards and everything else forwards; a disagreement would repeat or drop a run.
    #[test]
    fn catching_up_agrees_with_walking_forward_through_clock_changes() {
        for (zone, start) in [
            (Zone::named("America/New_York").unwrap(), "2027-03-13T00:00:00Z"),
            (Zone::named("America/New_York").unwrap(), "2027-11-06T00:00:00Z"),
            (Zone::named("Australia/Lord_Howe").unwrap(), "2027-04-02T00:00:00Z"),
            (Zone::named("Australia/Lord_Howe").unwrap(), "2027-10-01T00:00:00Z"),
            (Zone::named("America/Nuuk").unwrap(), "2027-03-26T12:00:00Z"),
            (Zone::named("America/Santiago").unwrap(), "2027-09-03T12:00:00Z"),
        ] {
            for cron in [
                "30 2 * * *",
                "30 1 * * *",
                "30 23 * * *",
                "0 0 * * *",
                "15,45 1-3 * * *",
                "0 * * * *",
                "*/20 1,2 * * *",
                "30 0-23 * * *",
                "30 22-2 * * *",
            ] {
                let timetable = Timetable::parse(cron, zone).unwrap();
                let walked: Vec<_> = timetable.after(at(start)).take(80).collect();
                for step in 0..48 * 4 {
                    let now = walked[0] + TimeDelta::minutes(15 * step) + TimeDelta::milliseconds(300);
                    let passed = walked.partition_point(|occurrence| *occurrence <= now);
                    let caught = timetable.catch_up(walked[0], now);
                    let missed = caught.missed.map(|missed| (missed.count, missed.last));
                    let expected = (passed > 1).then(|| (passed - 1, walked[passed - 2]));
                    assert_eq!(
                        (caught.latest, caught.next, missed),
                        (walked[passed - 1], Some(walked[passed]), expected),
                        "{cron} in {zone} at {now}"
                    );
                }
            }
        }
    }

    #[test]
    fn days_before_the_last_are_found_in_months_of_every_length_in_both_directions() {
        use chrono::Datelike;
        let zone = Zone::named("America/Havana").unwrap();
        for (field, before_last) in [("L-0", &[0][..]), ("L-2", &[2]), ("L-28", &[28]), ("L-30,L-1", &[30, 1])] {
            let timetable = Timetable::parse(&format!("0 0,23 {field} * *"), zone).unwrap();
            let days = NaiveDate::from_ymd_opt(2023, 1, 1).unwrap().iter_days().take(800);
            let days = days.filter(|day| before_last.contains(&(u32::from(day.num_days_in_month()) - day.day())));
            let both = |day: NaiveDate| [0, 23].map(|hour| zone.first_reaches(day.and_hms_opt(hour, 0, 0).unwrap()));
            for pair in days.flat_map(both).collect::<Vec<_>>().windows(2) {
                assert_eq!(timetable.next_after(pair[0]), Some(pair[1]), "{field}");
                assert_eq!(timetable.previous(pair[1], false), Some(pair[0]), "{field}");
            }
        }
    }

    #[test]
    fn a_time_that_the_clocks_skip_runs_as_the_gap_ends_also_on_the_next_day() {
        let timetable = Timetable::read("30 23 * * SAT", "America/Nuuk").unwrap();
        let runs = ["2027-03-21T01:30:00Z", "2027-03-28T01:00:00Z", "2027-04-04T00:30:00Z"].map(at);
        assert_eq!(Vec::from_iter(timetable.after(at("2027-03-20T00:00:00Z")).take(3)), runs);
        assert_eq!(timetable.catch_up(runs[0], runs[1]).latest, runs[1]);
        let missed = timetable.catch_up(runs[1], runs[2]).missed.unwrap();
        assert_eq!((missed.first, missed.last, missed.count), (runs[1], runs[1], 1));

        // The gap swallows 23:30 on the 27th, which is L-4 in March and L-3 only in shorter months.
        for (cron, run) in [("30 23 L-4 * *", "2027-03-28T01:00:00Z"), ("30 23 L-3 * *", "2027-03-29T00:30:00Z")] {
            let timetable = Timetable::read(cron, "America/Nuuk").unwrap();
            let in_march =
                timetable.after(at("2027-03-20T00:00:00Z")).take_while(|run| *run < at("2027-04-01T00:00:00Z"));
            assert_eq!(Vec::from_iter(in_march), [at(run)], "{cron}");
        }
    }

    #[test]
    fn years_of_misses_are_counted_only_so_far() {
        let timetable = Timetable::parse("* * * * * *", Zone::named("UTC").unwrap()).unwrap();
        let caught = timetable.catch_up(at("2020-01-01T00:00:00Z"), at("2027-01-01T00:00:00Z"));
        let missed = caught.missed.unwrap();
        assert_eq!(caught.latest, at("2027-01-01T00:00:00Z"));
        assert_eq!((missed.count, missed.last), (MAX_COUNTED_MISSES, at("2026-12-31T23:59:59Z")));
    }
}
