//! Cron expressions for property tests, with a reading of them that does not depend on croner.

use std::collections::BTreeSet;

use chrono::{Datelike, NaiveDate, NaiveDateTime, Timelike};
use proptest::collection::btree_set;
use proptest::option;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Returns a configuration under which a property test tries the same cases on every run.
pub fn fixed_cases(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// An expression whose fields are plain lists. `None` stands for `*`.
#[derive(Clone, Debug)]
pub struct SampleCron {
    pub minutes: BTreeSet<u32>,
    pub hours: BTreeSet<u32>,
    pub days: Option<BTreeSet<u32>>,
    pub months: Option<BTreeSet<u32>>,
    pub weekdays: Option<BTreeSet<u32>>,
}

impl SampleCron {
    /// Generates expressions that fire on every day.
    pub fn daily() -> impl Strategy<Value = Self> {
        let times = (btree_set(0..60u32, 1..5), btree_set(0..24u32, 1..5));
        times.prop_map(|(minutes, hours)| Self {
            minutes,
            hours,
            days: None,
            months: None,
            weekdays: None,
        })
    }

    pub fn any() -> impl Strategy<Value = Self> {
        let days = option::of(btree_set(1..=31u32, 1..6));
        let months = option::of(btree_set(1..=12u32, 4..9));
        let weekdays = option::of(btree_set(0..7u32, 1..4));
        let parts = (Self::daily(), days, months, weekdays);
        parts.prop_map(|(daily, days, months, weekdays)| Self { days, months, weekdays, ..daily })
    }

    pub fn text(&self) -> String {
        let (minutes, hours) = (comma_list(&self.minutes), comma_list(&self.hours));
        let or_star =
            |field: &Option<BTreeSet<u32>>| field.as_ref().map_or("*".to_owned(), comma_list);
        let [days, months, weekdays] = [&self.days, &self.months, &self.weekdays].map(or_star);
        format!("{minutes} {hours} {days} {months} {weekdays}")
    }

    pub fn fires_on(&self, date: NaiveDate) -> bool {
        let in_months = self.months.as_ref().is_none_or(|months| months.contains(&date.month()));
        let in_days = self.days.as_ref().map(|days| days.contains(&date.day()));
        let weekday = date.weekday().num_days_from_sunday();
        let in_weekdays = self.weekdays.as_ref().map(|weekdays| weekdays.contains(&weekday));
        // If both day fields are given, either may match.
        let day_matches = match (in_days, in_weekdays) {
            (None, None) => true,
            _ => in_days == Some(true) || in_weekdays == Some(true),
        };
        in_months && day_matches
    }

    pub fn fires_at(&self, time: NaiveDateTime) -> bool {
        self.minutes.contains(&time.minute())
            && self.hours.contains(&time.hour())
            && self.fires_on(time.date())
    }
}

pub fn comma_list(values: &BTreeSet<u32>) -> String {
    values.iter().map(u32::to_string).collect::<Vec<_>>().join(",")
}
