//! Tests of when a timetable fires.

use chrono::Datelike;
use proptest::prelude::*;

use super::*;
use crate::scheduler::sample_crons::{SampleCron, fixed_cases};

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

/// Catching up searches backwards and everything else forwards; a disagreement would repeat or drop
/// a run.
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
            let walked: Vec<_> = timetable.occurrences_after(at(start)).take(80).collect();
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
    let zone = Zone::named("America/Havana").unwrap();
    for (field, before_last) in
        [("L-0", &[0][..]), ("L-2", &[2]), ("L-28", &[28]), ("L-30,L-1", &[30, 1])]
    {
        let timetable = Timetable::parse(&format!("0 0,23 {field} * *"), zone).unwrap();
        let days = NaiveDate::from_ymd_opt(2023, 1, 1).unwrap().iter_days().take(800);
        let days = days
            .filter(|day| before_last.contains(&(u32::from(day.num_days_in_month()) - day.day())));
        let both = |day: NaiveDate| {
            [0, 23].map(|hour| zone.first_reaches(day.and_hms_opt(hour, 0, 0).unwrap()))
        };
        for pair in days.flat_map(both).collect::<Vec<_>>().windows(2) {
            assert_eq!(timetable.next_after(pair[0]), Some(pair[1]), "{field}");
            assert_eq!(timetable.previous(pair[1], false), Some(pair[0]), "{field}");
        }
    }
}

#[test]
fn a_time_that_the_clocks_skip_runs_as_the_gap_ends_also_on_the_next_day() {
    let timetable = Timetable::parse_with_zone_name("30 23 * * SAT", "America/Nuuk").unwrap();
    let runs = ["2027-03-21T01:30:00Z", "2027-03-28T01:00:00Z", "2027-04-04T00:30:00Z"].map(at);
    assert_eq!(
        Vec::from_iter(timetable.occurrences_after(at("2027-03-20T00:00:00Z")).take(3)),
        runs
    );
    assert_eq!(timetable.catch_up(runs[0], runs[1]).latest, runs[1]);
    let missed = timetable.catch_up(runs[1], runs[2]).missed.unwrap();
    assert_eq!((missed.first, missed.last, missed.count), (runs[1], runs[1], 1));

    // The gap swallows 23:30 on the 27th, which is L-4 in March and L-3 only in shorter months.
    for (cron, run) in
        [("30 23 L-4 * *", "2027-03-28T01:00:00Z"), ("30 23 L-3 * *", "2027-03-29T00:30:00Z")]
    {
        let timetable = Timetable::parse_with_zone_name(cron, "America/Nuuk").unwrap();
        let in_march = timetable
            .occurrences_after(at("2027-03-20T00:00:00Z"))
            .take_while(|run| *run < at("2027-04-01T00:00:00Z"));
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

#[test]
fn some_weeks_keep_exactly_their_own_occurrences_in_both_directions() {
    // Nuuk moves 23:30 on Saturday the 27th to Sunday, and Santiago has no midnight on 5 September.
    for (zone, from) in [
        ("Europe/Berlin", "2027-03-17"),
        ("America/Nuuk", "2027-03-07"),
        ("America/Nuuk", "2027-03-14"),
        ("America/Santiago", "2027-08-22"),
    ] {
        let from: NaiveDate = from.parse().unwrap();
        for cron in ["0 8 * * FRI", "30 23 * * *", "0 0 * * *", "0 */6 * * *", "0 8 L-1 * *"] {
            for every in [2, 3] {
                let always = Timetable::parse_with_zone_name(cron, zone).unwrap();
                let start = always.zone.start_of(from) - TimeDelta::days(30);
                let is_in_weeks = |run: &DateTime<Utc>| {
                    let local = always.local(*run);
                    let was_moved =
                        cron.starts_with("30") && local.time() == chrono::NaiveTime::MIN;
                    let days = (local.date_naive() - from).num_days() - i64::from(was_moved);
                    days >= 0 && days / 7 % i64::from(every) == 0
                };
                let expected: Vec<_> =
                    always.occurrences_after(start).filter(is_in_weeks).take(32).collect();

                let weeks = Weeks::checked(every, Some(from)).unwrap();
                let some = Timetable::parse_with_zone_name(cron, zone).unwrap().in_weeks(weeks);
                let case = format!("{cron} in {zone}, {weeks:?}");
                assert_eq!(
                    Vec::from_iter(some.occurrences_after(start).take(32)),
                    expected,
                    "{case}"
                );
                assert_eq!(some.previous(expected[0], false), None, "{case}");
                for (passed, pair) in expected.windows(2).enumerate() {
                    let caught = some.catch_up(expected[0], pair[1] - TimeDelta::seconds(1));
                    let missed = caught.missed.map_or(0, |missed| missed.count);
                    assert_eq!(
                        (caught.latest, caught.next, missed),
                        (pair[0], Some(pair[1]), passed),
                        "{case}"
                    );
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(fixed_cases(48))]

    #[test]
    fn occurrences_match_a_search_minute_by_minute(
        sample in SampleCron::any(),
        // Neither zone changes its clocks.
        (zone, offset_minutes) in prop::sample::select(vec![("UTC", 0), ("Asia/Kathmandu", 345)]),
        start_minute in 0..2 * 365 * 24 * 60i64,
        start_second in 0..60i64,
    ) {
        let whole_minute = at("2027-01-01T00:00:00Z") + TimeDelta::minutes(start_minute);
        let end = whole_minute + TimeDelta::days(35);
        let minutes = (1..).map(|count| whole_minute + TimeDelta::minutes(count));
        let fires = |time: &DateTime<Utc>| sample.fires_at(time.naive_utc() + TimeDelta::minutes(offset_minutes));
        let expected: Vec<_> = minutes.take_while(|time| *time < end).filter(fires).collect();

        let timetable = Timetable::parse_with_zone_name(&sample.text(), zone).unwrap();
        let found = timetable.occurrences_after(whole_minute + TimeDelta::seconds(start_second));
        prop_assert_eq!(Vec::from_iter(found.take_while(|time| *time < end)), expected);
    }

    #[test]
    fn occurrences_rise_strictly_through_clock_changes(sample in SampleCron::daily()) {
        for (zone, start) in [
            ("America/New_York", "2027-03-13T00:00:00Z"),
            ("America/New_York", "2027-11-06T00:00:00Z"),
            ("Australia/Lord_Howe", "2027-04-02T00:00:00Z"),
            ("America/Nuuk", "2027-03-26T12:00:00Z"),
        ] {
            let timetable = Timetable::parse_with_zone_name(&sample.text(), zone).unwrap();
            let mut times = vec![at(start)];
            times.extend(timetable.occurrences_after(at(start)).take(64));
            prop_assert_eq!(times.len(), 65);
            prop_assert!(times.is_sorted_by(|earlier, later| earlier < later), "{}: {:?}", zone, times);
        }
    }

    #[test]
    fn the_required_spacing_is_judged_by_the_two_closest_occurrences(sample in SampleCron::daily()) {
        let midnight = at("2027-01-01T00:00:00Z").naive_utc();
        let fires = |minute: &i64| sample.fires_at(midnight + TimeDelta::minutes(*minute));
        let minutes: Vec<i64> = (0..2 * 24 * 60).filter(fires).collect();
        let closest = minutes.windows(2).map(|pair| (pair[1] - pair[0]) as u64 * 60).min().unwrap();

        let timetable = Timetable::parse_with_zone_name(&sample.text(), "UTC").unwrap();
        prop_assert!(timetable.require_spacing(closest).is_ok());
        prop_assert!(timetable.require_spacing(closest + 1).is_err());
    }
}
