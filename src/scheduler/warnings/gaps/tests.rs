//! Tests of the warning about gaps between the periods of runs.

use proptest::collection::btree_set;
use proptest::prelude::*;

use super::*;
use crate::scheduler::sample_crons::fixed_cases;

#[test]
fn a_gap_is_told_with_an_example_and_a_period_that_has_none() {
    use Period::*;
    for (cron, period, expected) in [
        ("0 8 * * MON", Last7Days, Some(("on 2027-01-11 after 08:00", "PREVIOUS_7_DAYS"))),
        (
            "0 8 * * MON",
            Today,
            Some(("from 08:00 on 2027-01-11 to the end of 2027-01-17", "PREVIOUS_7_DAYS")),
        ),
        ("0 8,17 * * *", Today, Some(("on 2027-01-08 after 17:00", "YESTERDAY"))),
        ("0 8 * * 1-5", Yesterday, Some(("from 2027-01-08 to 2027-01-09", "PREVIOUS_7_DAYS"))),
        ("0 8 * * *", ThisMonth, Some(("on 2027-01-31 after 08:00", "LAST_MONTH"))),
        ("0 8 L * *", ThisYear, Some(("on 2027-12-31 after 08:00", "LAST_MONTH"))),
        ("0 8 1 * *", Previous30Days, Some(("on 2027-03-01 are", "LAST_MONTH"))),
        ("0 8 1,15 * *", LastWeek, Some(("from 2027-01-11 to 2027-01-24", "PREVIOUS_30_DAYS"))),
        ("0 8 1 */3 *", LastMonth, Some(("from 2027-04-01 to 2027-05-31", "sinceLastRun"))),
        ("0 8 * 2 1#5", LastMonth, Some(("from 2044-02-01 to 2071-12-31", "sinceLastRun"))),
        ("0 8 * * MON", Previous7Days, None),
        ("0 8 * * FRI", LastWeek, None),
        ("0 8 * * MON,THU", Last7Days, None),
        ("0 8 * * MON", Last30Days, None),
        ("0 * * * *", Yesterday, None),
        ("0 8 L-2 * *", LastMonth, None),
    ] {
        let found = warning(
            &Timetable::parse_with_zone_name(cron, "UTC").unwrap(),
            period,
            &PeriodSource::default(),
            "2027-01-08".parse().unwrap(),
            Weekday::Mon,
        );
        let is_right = match (&found, expected) {
            (Some(found), Some((when, advice))) => {
                found.contains(when) && found.contains(&format!(" {advice} leaves none"))
            }
            (found, expected) => found.is_none() && expected.is_none(),
        };
        assert!(is_right, "{cron} with {period:?}: {found:?}");
    }
}

proptest! {
    #![proptest_config(fixed_cases(200))]

    #[test]
    fn the_first_gap_starts_on_the_first_day_that_no_run_covers(offsets in btree_set(0..90u64, 2..60)) {
        // The runs cross the end of a year and a leap day.
        let start = NaiveDate::from_ymd_opt(2027, 12, 10).unwrap();
        let runs: Vec<_> = offsets.iter().map(|offset| start + Days::new(*offset)).collect();
        let current = [Period::Today, Period::Last7Days, Period::Last30Days, Period::ThisMonth, Period::ThisYear];
        for period in PAST_PERIODS.into_iter().chain(current) {
            // A run holds all of a day's forms only if that day is over.
            let is_covered = |day: NaiveDate| runs.iter().any(|run| {
                let (first, last) = period.days(*run, Weekday::Mon);
                (first..=last).contains(&day) && day < *run
            });
            let (from, until) = (period.days(runs[0], Weekday::Mon).0, period.days(runs[runs.len() - 1], Weekday::Mon).0);
            let expected = from.iter_days().take_while(|day| *day < until).find(|day| !is_covered(*day));

            let gap = first_gap(&runs, period, Weekday::Mon);
            prop_assert_eq!(gap.as_ref().map(|gap| gap.first), expected, "{:?}", period);
            if let Some(Gap { first, last, .. }) = gap {
                prop_assert!(!first.iter_days().take_while(|day| *day <= last).any(is_covered), "{:?}", period);
            }
        }
    }
}
