//! Tests of describing cron expressions in words.

use std::collections::{BTreeSet, HashMap};

use proptest::prelude::*;

use super::*;
use crate::scheduler::sample_crons::{comma_list, fixed_cases};

fn words(cron: &str) -> String {
    describe(&Expression::parse(cron).unwrap())
}

/// Fails if two different expressions get the same words. Equal timetables must be spelled alike.
fn assert_words_differ(crons: impl IntoIterator<Item = String>) {
    let mut seen = HashMap::new();
    for cron in crons {
        let first = seen.entry(words(&cron)).or_insert_with(|| cron.clone());
        assert_eq!(*first, cron, "both are described as: {}", words(&cron));
    }
}

/// Yields every non-empty selection of `count` values from `first` on, as a cron list.
fn all_lists(first: u32, count: u32) -> impl Iterator<Item = String> {
    (1..1u32 << count).map(move |bits| {
        let chosen = (0..count).filter(|bit| (bits >> bit) & 1 == 1);
        comma_list(&chosen.map(|bit| first + bit).collect())
    })
}

#[test]
fn times_are_listed_if_they_are_few_and_summed_up_otherwise() {
    for (cron, expected) in [
        ("0 8,17 * * *", "At 08:00 and 17:00, every day"),
        ("30 0 8 * * *", "At 08:00:30, every day"),
        ("0 */4 * * *", "At 00:00, 04:00, 08:00, 12:00, 16:00 and 20:00, every day"),
        ("0 */3 * * *", "Every 3 hours"),
        ("0 * * * *", "Every hour"),
        ("* * * * *", "Every minute"),
        ("*/10 * * * * *", "Every 10 seconds"),
        ("0 9-17 * * *", "Every hour, from 09:00 to 17:00"),
        ("*/15 9-17 * * *", "Every 15 minutes, from 09:00 to 17:45"),
        ("*/45 * * * *", "At minutes 0 and 45, every hour"),
    ] {
        assert_eq!(words(cron), expected);
    }
}

#[test]
fn hours_are_said_to_run_past_midnight_only_if_every_day_matches() {
    assert_eq!(words("*/30 22-2 * * *"), "Every 30 minutes, from 22:00 to 02:30");
    assert_eq!(
        words("*/30 22-2 * * FRI"),
        "Every 30 minutes, during hours 0 to 2, 22 and 23, on Friday"
    );
}

#[test]
fn days_and_months_are_named() {
    for (fields, expected) in [
        ("* * 1-5", "Monday to Friday"),
        ("* * 0,6", "on Saturday and Sunday"),
        ("* * 5#3", "on the third Friday of the month"),
        ("L * *", "on the last day of the month"),
        ("L-2 * *", "2 days before the last day of the month"),
        ("15W * *", "on the weekday nearest day 15 of the month"),
        ("1 * MON", "on day 1 of the month, and also on Monday"),
        ("1-7 * +MON", "on days 1 to 7 of the month, but only on Monday"),
        ("1-31 * MON", "every day"),
        ("* NOV-FEB FRI-MON", "Friday to Monday, in November to February"),
    ] {
        assert_eq!(words(&format!("0 8 {fields}")), format!("At 08:00, {expected}"));
    }
}

#[test]
fn different_weekdays_months_or_days_get_different_words() {
    assert_words_differ(all_lists(0, 7).map(|weekdays| format!("0 8 * * {weekdays}")));
    assert_words_differ(all_lists(1, 12).map(|months| format!("0 8 * {months} *")));
    assert_words_differ(all_lists(24, 8).map(|days| format!("0 8 {days} * *")));
}

#[test]
fn different_times_get_different_words() {
    let mut hour_lists = BTreeSet::new();
    for (start, step) in (0..24u32).flat_map(|start| [(start, 1), (start, 2)]) {
        for length in 1..=24 {
            let hours = (start..start + length).step_by(step).map(|hour| hour % 24);
            hour_lists.insert(comma_list(&hours.collect()));
        }
    }
    for weekday in ["*", "MON"] {
        let with_minutes =
            |hours| ["0", "5", "0,30", "0,45", "*"].map(|m| format!("{m} {hours} * * {weekday}"));
        assert_words_differ(hour_lists.iter().flat_map(with_minutes));
    }
}

proptest! {
    #![proptest_config(fixed_cases(2_000))]

    #[test]
    fn whatever_parses_is_described_in_a_sentence(
        times in r"((\*|1?[0-9](,2[0-3])?|1?[0-9]-1?[0-9](/[1-9])?|\*/[1-9][0-9]?) ){2,3}",
        day in r"\*|\?|(L|LW|L-[12]?[0-9]W?|[12]?[1-9]W?|[1-9]-[12]?[1-9])(,(L|31|L-1))?",
        month in r"\*|[1-9](,12)?|[1-9]-[1-9](/[1-5])?",
        weekday in r"\*|\?|\+?[0-7](L|#[1-5]|-[0-7](#2|/2)?)?(,[0-7])?",
    ) {
        if let Ok(expression) = Expression::parse(&format!("{times}{day} {month} {weekday}")) {
            let sentence = describe(&expression);
            prop_assert!(sentence.starts_with("At ") || sentence.starts_with("Every "), "{}", sentence);
        }
    }
}
