//! A range of days.

use chrono::{DateTime, Days, NaiveDate, NaiveTime, Utc};

use crate::support::time_zones::Zone;

const FIRST_DAY: NaiveDate = NaiveDate::from_ymd_opt(1, 1, 1).unwrap();
const LAST_DAY: NaiveDate = NaiveDate::from_ymd_opt(9999, 12, 31).unwrap();

/// Whole days in one zone, both ends included.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub first: NaiveDate,
    pub last: NaiveDate,
    pub zone: Zone,
}

impl Span {
    pub fn all_time(zone: Zone) -> Self {
        Self { first: FIRST_DAY, last: LAST_DAY, zone }
    }

    /// Returns the days of this span that are also within the given ones. There may be none.
    pub fn narrowed(self, from: Option<NaiveDate>, to: Option<NaiveDate>) -> Self {
        let first = from.map_or(self.first, |from| from.max(self.first));
        Self { first, last: to.map_or(self.last, |to| to.min(self.last)), ..self }
    }

    pub fn start(&self) -> DateTime<Utc> {
        self.zone.start_of(self.first)
    }

    /// Returns the first instant after the span.
    pub fn end(&self) -> DateTime<Utc> {
        // Time zone rules end with the year 9999.
        let next = self.last + Days::new(1);
        if next < LAST_DAY {
            self.zone.start_of(next)
        } else {
            (LAST_DAY + Days::new(2)).and_time(NaiveTime::MIN).and_utc()
        }
    }

    pub fn describe(&self) -> String {
        match (self.first, self.last) {
            (first, last) if first == last => first.to_string(),
            (first, last) if first > last => "none".to_owned(),
            (FIRST_DAY, last) => format!("up to {last}"),
            (first, LAST_DAY) => format!("from {first}"),
            (first, last) => format!("{first} to {last}"),
        }
    }
}
