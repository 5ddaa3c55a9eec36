//! Periods on known dates, and the properties that hold on every date.

use chrono::{TimeDelta, Weekday};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use super::Period::*;
use super::*;

const NAMES: [(Period, &str); 10] = [
    (Today, "TODAY"),
    (Yesterday, "YESTERDAY"),
    (Last7Days, "LAST_7_DAYS"),
    (Last30Days, "LAST_30_DAYS"),
    (LastWeek, "LAST_WEEK"),
    (ThisMonth, "THIS_MONTH"),
    (LastMonth, "LAST_MONTH"),
    (ThisYear, "THIS_YEAR"),
    (Previous7Days, "PREVIOUS_7_DAYS"),
    (Previous30Days, "PREVIOUS_30_DAYS"),
];

/// These include clock changes at midnight and of half an hour, and the offset that is furthest
/// ahead.
const ZONES: [&str; 6] = [
    "UTC",
    "Europe/Berlin",
    "America/New_York",
    "America/Havana",
    "Australia/Lord_Howe",
    "Pacific/Kiritimati",
];

fn span(period: Period, at: &str, zone: &str) -> Span {
    period.span(at.parse().unwrap(), Zone::named(zone).unwrap(), Weekday::Mon)
}

#[track_caller]
fn assert_days(today: &str, expected: &[(Period, &str, &str)]) {
    for (period, first, last) in expected {
        let days = (first.parse().unwrap(), last.parse().unwrap());
        assert_eq!(
            period.days(today.parse().unwrap(), Weekday::Mon),
            days,
            "{period:?} on {today}"
        );
    }
}

#[track_caller]
fn assert_bounds(span: Span, start: &str, end: &str) {
    assert_eq!((span.start(), span.end()), (start.parse().unwrap(), end.parse().unwrap()));
}

#[test]
fn every_period_reaches_back_across_the_end_of_a_year() {
    // This is a Wednesday.
    assert_days(
        "2025-01-01",
        &[
            (Today, "2025-01-01", "2025-01-01"),
            (Yesterday, "2024-12-31", "2024-12-31"),
            (Last7Days, "2024-12-26", "2025-01-01"),
            (Last30Days, "2024-12-03", "2025-01-01"),
            (LastWeek, "2024-12-23", "2024-12-29"),
            (ThisMonth, "2025-01-01", "2025-01-31"),
            (LastMonth, "2024-12-01", "2024-12-31"),
            (ThisYear, "2025-01-01", "2025-12-31"),
            (Previous7Days, "2024-12-25", "2024-12-31"),
            (Previous30Days, "2024-12-02", "2024-12-31"),
        ],
    );
}

#[test]
fn every_period_counts_a_leap_day() {
    // This is a Friday.
    assert_days(
        "2024-03-01",
        &[
            (Today, "2024-03-01", "2024-03-01"),
            (Yesterday, "2024-02-29", "2024-02-29"),
            (Last7Days, "2024-02-24", "2024-03-01"),
            (Last30Days, "2024-02-01", "2024-03-01"),
            (LastWeek, "2024-02-19", "2024-02-25"),
            (ThisMonth, "2024-03-01", "2024-03-31"),
            (LastMonth, "2024-02-01", "2024-02-29"),
            (ThisYear, "2024-01-01", "2024-12-31"),
            (Previous7Days, "2024-02-23", "2024-02-29"),
            (Previous30Days, "2024-01-31", "2024-02-29"),
        ],
    );
    assert_days(
        "2100-03-31",
        &[(LastMonth, "2100-02-01", "2100-02-28"), (ThisYear, "2100-01-01", "2100-12-31")],
    );
}

#[test]
fn last_week_moves_on_between_sunday_and_monday() {
    assert_days("2025-01-05", &[(LastWeek, "2024-12-23", "2024-12-29")]);
    assert_days("2025-01-06", &[(LastWeek, "2024-12-30", "2025-01-05")]);
}

#[test]
fn the_current_day_is_that_of_the_zone() {
    let at = "2024-12-31T23:30:00Z";
    assert_eq!(span(Today, at, "UTC").describe(), "2024-12-31");
    assert_eq!(span(Today, at, "Europe/Berlin").describe(), "2025-01-01");
    assert_eq!(span(ThisYear, at, "Europe/Berlin").describe(), "2025-01-01 to 2025-12-31");
}

#[test]
fn a_day_with_a_clock_change_has_23_or_25_hours() {
    let day = |at| span(Today, at, "Europe/Berlin");
    assert_bounds(day("2024-03-31T12:00:00Z"), "2024-03-30T23:00:00Z", "2024-03-31T22:00:00Z");
    assert_bounds(day("2024-10-27T12:00:00Z"), "2024-10-26T22:00:00Z", "2024-10-27T23:00:00Z");
}

#[test]
fn a_day_starts_at_its_first_instant_when_midnight_is_skipped_or_repeated() {
    let day = |at| span(Today, at, "America/Havana");
    assert_bounds(day("2024-03-10T18:00:00Z"), "2024-03-10T05:00:00Z", "2024-03-11T04:00:00Z");
    assert_bounds(day("2024-11-03T18:00:00Z"), "2024-11-03T04:00:00Z", "2024-11-04T05:00:00Z");
}

#[test]
fn a_period_is_stored_under_its_graphql_name() {
    let schema = include_str!("../../../schema.graphql");
    let values = schema.split_once("enum Period {").unwrap().1.split_once('}').unwrap().0;
    let is_name =
        |line: &&str| line.starts_with(char::is_uppercase) && !line.contains(char::is_lowercase);
    let in_schema: Vec<_> = values.lines().map(str::trim).filter(is_name).collect();
    assert_eq!(in_schema.len(), NAMES.len());
    for (period, name) in NAMES {
        assert!(in_schema.contains(&name), "{name}");
        assert_eq!(period.as_str(), name);
        assert_eq!(name.parse(), Ok(period));
    }
}

/// Generates instants from 2012 to 2024, whose time zone rules are settled.
fn instants() -> impl Strategy<Value = DateTime<Utc>> {
    (1_325_376_000..1_735_689_600_i64)
        .prop_map(|seconds| DateTime::from_timestamp(seconds, 0).unwrap())
}

fn zones() -> impl Strategy<Value = &'static str> {
    select(&ZONES[..])
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_period_starts_before_it_ends(at in instants(), zone in zones()) {
        let zone = Zone::named(zone).unwrap();
        for (period, _) in NAMES {
            let span = period.span(at, zone, Weekday::Mon);
            prop_assert!(span.start() < span.end(), "{:?}", period);
            let is_current = matches!(period, Today | Last7Days | Last30Days | ThisMonth | ThisYear);
            prop_assert_eq!((span.start()..span.end()).contains(&at), is_current, "{:?}", period);
        }
    }

    #[test]
    fn a_previous_period_ends_where_the_current_one_starts(at in instants(), zone in zones()) {
        let zone = Zone::named(zone).unwrap();
        let pairs = [(Yesterday, Today), (Previous7Days, Today), (Previous30Days, Today), (LastMonth, ThisMonth)];
        for (previous, current) in pairs {
            prop_assert_eq!(previous.span(at, zone, Weekday::Mon).end(), current.span(at, zone, Weekday::Mon).start(), "{:?}", previous);
        }
    }

    #[test]
    fn last_week_is_the_seven_days_before_this_week(at in instants(), day in 0..7u8) {
        let today = at.date_naive();
        let day = Weekday::try_from(day).unwrap();
        let start = today.week(day).first_day();
        prop_assert_eq!(LastWeek.days(today, day), (start - TimeDelta::days(7), start - TimeDelta::days(1)));
    }
}
