//! Relative periods, turned into days of a zone's calendar.

use chrono::{DateTime, Datelike, Days, NaiveDate, Utc};
use strum::{EnumString, IntoStaticStr};

use crate::db::stored_as_text;
use crate::support::time_zones::Zone;

/// When a report's forms were submitted. It counts from a run's scheduled time in the schedule's
/// zone, and on screen from now in the tenant's zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Period {
    Today,
    Yesterday,
    /// The current day and the 6 before it.
    #[strum(serialize = "LAST_7_DAYS")]
    Last7Days,
    /// The current day and the 29 before it.
    #[strum(serialize = "LAST_30_DAYS")]
    Last30Days,
    /// Monday to Sunday of the week before the current one.
    LastWeek,
    ThisMonth,
    LastMonth,
    ThisYear,
    /// The seven whole days before the current one.
    #[strum(serialize = "PREVIOUS_7_DAYS")]
    Previous7Days,
    /// The 30 whole days before the current one.
    #[strum(serialize = "PREVIOUS_30_DAYS")]
    Previous30Days,
}

stored_as_text!(Period);

/// Whole days in one zone, both ends included.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    first: NaiveDate,
    last: NaiveDate,
    zone: Zone,
}

impl Period {
    pub fn span(self, at: DateTime<Utc>, zone: Zone) -> Span {
        let (first, last) = self.days(at.with_timezone(&zone).date_naive());
        Span { first, last, zone }
    }

    /// Returns the period's first and last day.
    pub fn days(self, today: NaiveDate) -> (NaiveDate, NaiveDate) {
        let ago = |days: u32| today - Days::new(days.into());
        let whole = |first: NaiveDate, days: u32| (first, first + Days::new((days - 1).into()));
        let month_of = |day: NaiveDate| {
            whole(day - Days::new(day.day0().into()), day.num_days_in_month().into())
        };
        match self {
            Self::Today => (today, today),
            Self::Yesterday => (ago(1), ago(1)),
            Self::Last7Days => (ago(6), today),
            Self::Last30Days => (ago(29), today),
            Self::LastWeek => whole(ago(today.weekday().num_days_from_monday() + 7), 7),
            Self::ThisMonth => month_of(today),
            Self::LastMonth => month_of(ago(today.day())),
            Self::ThisYear => whole(ago(today.ordinal0()), 365 + u32::from(today.leap_year())),
            Self::Previous7Days => (ago(7), ago(1)),
            Self::Previous30Days => (ago(30), ago(1)),
        }
    }
}

impl Span {
    pub fn start(&self) -> DateTime<Utc> {
        self.zone.start_of(self.first)
    }

    /// Returns the first instant after the span.
    pub fn end(&self) -> DateTime<Utc> {
        self.zone.start_of(self.last + Days::new(1))
    }

    pub fn describe(&self) -> String {
        if self.first == self.last {
            self.first.to_string()
        } else {
            format!("{} to {}", self.first, self.last)
        }
    }
}

#[cfg(test)]
mod tests;
