//! The range and ticks of each kind of axis. All are in whole numbers, because plotters' search for
//! ticks among fractions goes wrong with very large and very small ones.

use std::ops::Range;

use chrono::{NaiveDateTime, NaiveTime, TimeDelta};
use plotters::coord::combinators::{BindKeyPoints, WithKeyPoints};
use plotters::coord::ranged1d::{BoldPoints, Ranged};
use plotters::coord::types::{IntoMonthly, RangedCoordi64, RangedDate, RangedDateTime};

use super::data::TimeUnit;

const MAX_VALUE_TICKS: usize = 7;
/// One bar and the gap to the next take this much of their axis.
pub const BAR_PITCH: i64 = 100;

pub struct Axis {
    range: Range<i64>,
    ticks: Vec<(i64, String)>,
}

/// Turns values into whole numbers of at most four digits.
#[derive(Clone, Copy)]
pub struct Scale {
    exponent: i32,
}

impl Scale {
    pub fn place(self, value: f64) -> i64 {
        (value / 10_f64.powi(self.exponent)).round() as i64
    }

    fn label(self, place: i64) -> String {
        // Multiplying would turn 0.3 into 0.30000000000000004.
        let value: f64 = format!("{place}e{}", self.exponent).parse().unwrap_or_default();
        let is_short = place == 0 || (-9..=6).contains(&self.exponent);
        if is_short { value.to_string() } else { format!("{value:e}") }
    }
}

impl Axis {
    /// The axis includes zero, and both of its ends are ticks.
    pub fn of_values(values: &[f64]) -> (Self, Scale) {
        let largest = values.iter().fold(0.0, |largest, value| value.abs().max(largest));
        // There is no half of a form, so whole values get whole ticks.
        let finest = if values.iter().all(|value| value.fract() == 0.0) { 0.0 } else { -300.0 };
        let scale = Scale { exponent: (largest.log10().floor() - 3.0).max(finest) as i32 };
        let places = || values.iter().map(|value| scale.place(*value));
        let low = places().fold(0, i64::min);
        let high = places().fold(i64::from(low == 0), i64::max);
        let step = match RangedCoordi64::from(0..high - low).key_points(MAX_VALUE_TICKS)[..] {
            [first, second, ..] => second - first,
            _ => 1,
        };
        let steps = low.div_euclid(step)..=-(-high).div_euclid(step);
        let range = steps.start() * step..steps.end() * step;
        let ticks = steps.map(|count| (count * step, scale.label(count * step))).collect();
        (Self { range, ticks }, scale)
    }

    pub fn of_times(
        first: NaiveDateTime,
        last: NaiveDateTime,
        unit: TimeUnit,
        most: usize,
    ) -> Self {
        let (span, days, most) = (last - first, first.date()..last.date(), BoldPoints(most));
        let midnights = |days: Vec<_>| {
            Vec::from_iter(
                days.into_iter().map(|day: chrono::NaiveDate| day.and_time(NaiveTime::MIN)),
            )
        };
        let (times, format) = if unit == TimeUnit::Month || span > TimeDelta::days(90) {
            (midnights(days.monthly().key_points(most)), "%b %Y")
        } else if unit == TimeUnit::Day || span > TimeDelta::days(3) {
            (midnights(RangedDate::from(days).key_points(most)), "%Y-%m-%d")
        } else if span > TimeDelta::minutes(10) {
            (RangedDateTime::from(first..last).key_points(most), "%b %-d %H:%M")
        } else {
            (vec![first], "%b %-d %H:%M")
        };
        let ticks = times.iter().map(|time| (seconds(*time), time.format(format).to_string()));
        let start = seconds(times.iter().copied().fold(first, Ord::min));
        let margin = (seconds(last) - start) / 40 + 1;
        Self { ticks: ticks.collect(), range: start - margin..seconds(last) + margin }
    }

    /// The first bar is at zero, and the others are below it.
    pub fn of_bars(labels: Vec<String>) -> Self {
        let range = BAR_PITCH / 2 - labels.len() as i64 * BAR_PITCH..BAR_PITCH / 2;
        Self { range, ticks: (0..).map(|index| -index * BAR_PITCH).zip(labels).collect() }
    }

    pub fn range(&self) -> Range<i64> {
        self.range.clone()
    }

    pub fn coordinates(&self) -> WithKeyPoints<RangedCoordi64> {
        self.range().with_key_points(self.ticks.iter().map(|(place, _)| *place).collect())
    }

    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.ticks.iter().map(|(_, label)| label.as_str())
    }

    pub fn label(&self, place: i64) -> String {
        let tick = self.ticks.iter().find(|(other, _)| *other == place);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}

pub fn seconds(time: NaiveDateTime) -> i64 {
    time.and_utc().timestamp()
}
