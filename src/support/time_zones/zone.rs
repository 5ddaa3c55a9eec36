//! A time zone that chrono can use, whose rules are read by jiff.

use std::fmt;
use std::ops::Range;
use std::sync::OnceLock;

use chrono::{
    DateTime, FixedOffset, MappedLocalTime, NaiveDate, NaiveDateTime, NaiveTime, Offset, TimeDelta,
    Utc,
};
use jiff::Timestamp;
use jiff::tz::{AmbiguousOffset, TimeZone};

use super::offsets::{self, Offsets};

pub(super) struct Definition {
    name: String,
    rules: TimeZone,
    offsets: OnceLock<Offsets>,
}

impl Definition {
    pub fn new(name: &str, rules: TimeZone) -> Self {
        Self { name: name.to_owned(), rules, offsets: OnceLock::new() }
    }
}

#[derive(Clone, Copy)]
pub struct Zone(&'static Definition);

impl Zone {
    pub(super) fn new(definition: &'static Definition) -> Self {
        Self(definition)
    }

    pub fn name(self) -> &'static str {
        &self.0.name
    }

    /// Returns how far the zone's clocks are ahead of UTC.
    pub fn offset_seconds(self, at: DateTime<Utc>) -> i32 {
        self.0.rules.to_offset(timestamp(at.naive_utc())).seconds()
    }

    /// Returns the offset under rules 2025b, with which the first release worked out the times that
    /// it stored.
    pub fn first_release_offset_seconds(self, at: DateTime<Utc>) -> Option<i32> {
        let rules = TimeZone::tzif(self.name(), first_release_tzdb::get(self.name())?.1).ok()?;
        Some(rules.to_offset(timestamp(at.naive_utc())).seconds())
    }

    /// Returns an abbreviation such as "CET" or "+04".
    pub fn abbreviation(self, at: DateTime<Utc>) -> String {
        self.0.rules.to_offset_info(timestamp(at.naive_utc())).abbreviation().to_owned()
    }

    /// Returns the first instant at which the zone's clocks show `local`, or the instant at which
    /// they skip it.
    pub fn first_reaches(self, local: NaiveDateTime) -> DateTime<Utc> {
        let minus = |offset: jiff::tz::Offset| local - TimeDelta::seconds(offset.seconds().into());
        match self.offsets_at(local) {
            AmbiguousOffset::Unambiguous { offset }
            | AmbiguousOffset::Fold { before: offset, .. } => minus(offset),
            AmbiguousOffset::Gap { after, .. } => {
                let from = timestamp(minus(after));
                let change =
                    self.0.rules.following(from).next().map_or(from, |change| change.timestamp());
                minus(after) + TimeDelta::seconds(change.as_second() - from.as_second())
            }
        }
        .and_utc()
    }

    /// Returns the first instant of a day. Where clocks change at midnight, a day can start at
    /// 01:00, or have two midnights.
    pub fn start_of(self, day: NaiveDate) -> DateTime<Utc> {
        self.first_reaches(day.and_time(NaiveTime::MIN))
    }

    /// Yields each instant after `from` and up to `to` at which the clocks go forward, with the
    /// times that they skip.
    pub fn gaps(
        self,
        from: DateTime<Utc>,
        to: DateTime<Utc>,
    ) -> impl Iterator<Item = (DateTime<Utc>, Range<NaiveDateTime>)> {
        let changes = self
            .0
            .rules
            .following(Timestamp::from_second(from.timestamp()).unwrap_or(Timestamp::MAX));
        let changes = changes
            .filter_map(|change| DateTime::from_timestamp(change.timestamp().as_second(), 0));
        changes.take_while(move |at| *at <= to).filter_map(move |at| {
            let by_offset_of =
                |instant| at.naive_utc() + TimeDelta::seconds(self.offset_seconds(instant).into());
            let skipped = by_offset_of(at - TimeDelta::seconds(1))..by_offset_of(at);
            (!skipped.is_empty()).then_some((at, skipped))
        })
    }

    pub fn offsets(self) -> &'static Offsets {
        self.0.offsets.get_or_init(|| Offsets::of(&self.0.rules))
    }

    fn offsets_at(self, local: NaiveDateTime) -> AmbiguousOffset {
        self.0
            .rules
            .to_ambiguous_timestamp(jiff::tz::Offset::UTC.to_datetime(timestamp(local)))
            .offset()
    }

    fn with(self, offset: jiff::tz::Offset) -> ZoneOffset {
        ZoneOffset {
            zone: self,
            offset: FixedOffset::east_opt(offset.seconds()).unwrap_or(Utc.fix()),
        }
    }
}

/// Returns an instant that has the same offset, because a form's answer can lie beyond jiff's
/// range.
fn timestamp(utc: NaiveDateTime) -> Timestamp {
    Timestamp::from_second(offsets::within_table(utc.and_utc().timestamp())).unwrap_or_default()
}

#[derive(Clone, Copy, Debug)]
pub struct ZoneOffset {
    zone: Zone,
    offset: FixedOffset,
}

impl Offset for ZoneOffset {
    fn fix(&self) -> FixedOffset {
        self.offset
    }
}

impl chrono::TimeZone for Zone {
    type Offset = ZoneOffset;

    fn from_offset(offset: &ZoneOffset) -> Self {
        offset.zone
    }

    fn offset_from_local_date(&self, local: &NaiveDate) -> MappedLocalTime<ZoneOffset> {
        self.offset_from_local_datetime(&local.and_time(NaiveTime::MIN))
    }

    fn offset_from_local_datetime(&self, local: &NaiveDateTime) -> MappedLocalTime<ZoneOffset> {
        match self.offsets_at(*local) {
            AmbiguousOffset::Unambiguous { offset } => MappedLocalTime::Single(self.with(offset)),
            AmbiguousOffset::Fold { before, after } => {
                MappedLocalTime::Ambiguous(self.with(before), self.with(after))
            }
            AmbiguousOffset::Gap { .. } => MappedLocalTime::None,
        }
    }

    fn offset_from_utc_date(&self, utc: &NaiveDate) -> ZoneOffset {
        self.offset_from_utc_datetime(&utc.and_time(NaiveTime::MIN))
    }

    fn offset_from_utc_datetime(&self, utc: &NaiveDateTime) -> ZoneOffset {
        self.with(self.0.rules.to_offset(timestamp(*utc)))
    }
}

impl fmt::Display for ZoneOffset {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.offset.fmt(out)
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

impl fmt::Debug for Zone {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_skipped_time_is_reached_as_the_gap_ends_and_a_repeated_one_in_its_first_pass() {
        for (zone, local, instant) in [
            ("America/New_York", "2027-03-14T02:00:00", "2027-03-14T07:00:00Z"),
            ("America/New_York", "2027-03-14T02:59:59", "2027-03-14T07:00:00Z"),
            ("America/New_York", "2027-11-07T01:30:00", "2027-11-07T05:30:00Z"),
            ("America/New_York", "9227-03-14T02:30:00", "9227-03-14T07:00:00Z"),
            ("Pacific/Apia", "2011-12-30T00:00:00", "2011-12-30T10:00:00Z"),
            ("Africa/Monrovia", "1972-01-07T00:00:00", "1972-01-07T00:44:30Z"),
        ] {
            let reached = Zone::named(zone).unwrap().first_reaches(local.parse().unwrap());
            assert_eq!(reached, instant.parse::<DateTime<Utc>>().unwrap(), "{local} in {zone}");
        }
    }
}
