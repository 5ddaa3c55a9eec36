//! Relative periods, turned into days of a zone's calendar.

mod source;
mod span;

use chrono::{DateTime, Datelike, Days, NaiveDate, Utc, Weekday};
use strum::{EnumString, IntoStaticStr};

pub use self::source::{PeriodSource, between};
pub use self::span::Span;
use crate::db::stored_as_text;
use crate::support::time_zones::Zone;

/// The days that a report is about. It counts from a run's scheduled time in the schedule's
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
    /// The week before the current one.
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

impl Period {
    pub fn span(self, at: DateTime<Utc>, zone: Zone, first_day_of_week: Weekday) -> Span {
        let (first, last) = self.days(at.with_timezone(&zone).date_naive(), first_day_of_week);
        Span { first, last, zone }
    }

    /// Returns the period's first and last day.
    pub fn days(self, today: NaiveDate, first_day_of_week: Weekday) -> (NaiveDate, NaiveDate) {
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
            Self::LastWeek => whole(ago(today.weekday().days_since(first_day_of_week) + 7), 7),
            Self::ThisMonth => month_of(today),
            Self::LastMonth => month_of(ago(today.day())),
            Self::ThisYear => whole(ago(today.ordinal0()), 365 + u32::from(today.leap_year())),
            Self::Previous7Days => (ago(7), ago(1)),
            Self::Previous30Days => (ago(30), ago(1)),
        }
    }
}

#[cfg(test)]
mod tests;
