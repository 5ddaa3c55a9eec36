//! The weeks in which a schedule fires, if that is only one week of every few.

use std::ops::RangeInclusive;

use chrono::{Datelike, Days, NaiveDate};

use crate::support::error::{Error, Result};

const MAX_EVERY: i32 = 52;
const YEARS: RangeInclusive<i32> = 1970..=2999;

/// The seven days that begin on `from`, and the same again every `every` weeks after that.
///
/// The tenant's first day of the week plays no part, so changing it moves no run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Weeks {
    every: i32,
    from: NaiveDate,
}

impl Weeks {
    /// Returns `None` for a schedule that fires in every week.
    pub fn checked(every: i32, from: Option<NaiveDate>) -> Result<Option<Self>> {
        if !(1..=MAX_EVERY).contains(&every) {
            return Err(Error::bad_input("everyWeeks", format!("everyWeeks is 1 to {MAX_EVERY}.")));
        }
        let refuse = |message: &str| Err(Error::bad_input("weeksFrom", message));
        match (every, from) {
            (1, None) => Ok(None),
            (1, Some(_)) => refuse("weeksFrom goes with an everyWeeks of 2 or more."),
            (_, None) => {
                refuse("everyWeeks needs weeksFrom, the day on which its first week begins.")
            }
            (_, Some(from)) if YEARS.contains(&from.year()) => Ok(Some(Self { every, from })),
            (_, Some(_)) => refuse("weeksFrom must be in the years 1970 to 2999."),
        }
    }

    pub fn first_day(self) -> NaiveDate {
        self.from
    }

    pub fn include(self, day: NaiveDate) -> bool {
        self.day_of_cycle(day).is_some_and(|number| number < 7)
    }

    /// Returns the first of their days that is after `day`.
    pub fn day_after(self, day: NaiveDate) -> Option<NaiveDate> {
        let next = day.succ_opt()?;
        match self.day_of_cycle(next) {
            None => Some(self.from),
            Some(..7) => Some(next),
            Some(number) => next.checked_add_days(Days::new(self.cycle_days() - number)),
        }
    }

    /// Returns the last of their days that is before `day`.
    pub fn day_before(self, day: NaiveDate) -> Option<NaiveDate> {
        let previous = day.pred_opt()?;
        previous.checked_sub_days(Days::new(self.day_of_cycle(previous)?.saturating_sub(6)))
    }

    /// Returns words such as "in every 2nd week from 4 January 2027".
    pub fn in_words(self) -> String {
        let suffix = match (self.every / 10, self.every % 10) {
            (1, _) | (_, 0 | 4..) => "th",
            (_, 1) => "st",
            (_, 2) => "nd",
            _ => "rd",
        };
        format!("in every {}{suffix} week from {}", self.every, self.from.format("%-d %B %Y"))
    }

    /// Counts from 0, and returns `None` before the first week.
    fn day_of_cycle(self, day: NaiveDate) -> Option<u64> {
        u64::try_from((day - self.from).num_days()).ok().map(|days| days % self.cycle_days())
    }

    fn cycle_days(self) -> u64 {
        7 * u64::from(self.every.unsigned_abs())
    }
}
