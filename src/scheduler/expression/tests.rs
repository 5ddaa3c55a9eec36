//! Tests of parsing cron expressions.

use proptest::prelude::*;

use super::*;
use crate::scheduler::sample_crons::{SampleCron, fixed_cases};

#[test]
fn a_range_wraps_round_in_every_field() {
    let values = |cron: Cron| {
        let croner::CronPattern { seconds, minutes, hours, days, months, days_of_week, .. } =
            cron.pattern;
        let second_of_month = days_of_week.get_set_values(1 << 2);
        (
            [seconds, minutes, hours, days, months, days_of_week].map(|field| field.values()),
            second_of_month,
        )
    };
    for (wrapping, listed) in [
        (
            "58-1 50-10/10 22-2 30-2 nov-feb fri-mon",
            "58,59,0,1 50,0,10 22,23,0,1,2 30,31,1,2 11,12,1,2 5,6,0,1",
        ),
        ("0 12,21-5/4 29-3/2 10-4/3 5-2/2", "0 12,21,1,5 29,31,2 10,1,4 5,0,2"),
        ("0 8 1 * +7-1", "0 8 1 * +0,1"),
        ("0 8 * * 6-0", "0 8 * * 6,0"),
        ("0 8 * * 7-0", "0 8 * * 0"),
        ("0 8 * * SAT-MON#2", "0 8 * * 6#2,0#2,1#2"),
    ] {
        assert_eq!(
            values(Expression::parse(wrapping).unwrap().cron),
            values(parse_with_croner(listed).unwrap()),
            "{wrapping}"
        );
    }
    for wrong in [
        "0 24-2 * * *",
        "0 22-2/0 * * *",
        "0 8 5-0 * *",
        "0 8 * * 8-1",
        "0 FRI-MON * * *",
        "0 8 L-31 * *",
    ] {
        assert!(Expression::parse(wrong).is_err(), "{wrong}");
    }
}

const ENTRY: &str = r"\*|\?|[1-7]|[1-7]-[1-7]|[*1-7]?/[1-3]|[1-3]-[3-7]/[1-3]";

proptest! {
    #![proptest_config(fixed_cases(2_000))]

    #[test]
    fn what_croner_reads_keeps_its_meaning(
        times in r"((\*|[0-9]|[0-4]-[4-9]|[*0-9]?/[1-9]) ){2,3}",
        day in proptest::string::string_regex(&format!("({ENTRY}|L|lw|15W)(,({ENTRY}|L))?")).unwrap(),
        month in r"\*|[1-9]|jan-MAR|FEB/2|1,dec",
        weekday in proptest::string::string_regex(&format!(
            r"\+?({ENTRY}|0|(sun|FRI|0|7)-SUN(/2)?|5L|friL|1#2|1-3#L)(,({ENTRY}))?"
        )).unwrap(),
    ) {
        let text = format!("{times}{day} {month} {weekday}");
        if let Ok(theirs) = parse_with_croner(&text) {
            let ours = Expression::parse(&text).unwrap();
            let their_times = [&theirs.pattern.hours, &theirs.pattern.minutes, &theirs.pattern.seconds];
            prop_assert_eq!(ours.times(), their_times.map(CronComponent::values));
            prop_assert_eq!(&ours.cron.pattern.days, &theirs.pattern.days);
            prop_assert_eq!(&ours.cron.pattern.months, &theirs.pattern.months);
            prop_assert_eq!(&ours.cron.pattern.days_of_week, &theirs.pattern.days_of_week);
            prop_assert_eq!(ours.cron.describe(), theirs.describe());
        }
    }
}

proptest! {
    #![proptest_config(fixed_cases(100))]

    #[test]
    fn it_fires_on_the_days_that_its_lists_name(sample in SampleCron::any()) {
        let expression = Expression::parse(&sample.text()).unwrap();
        // 2028 is a leap year.
        for day in NaiveDate::from_ymd_opt(2027, 1, 1).unwrap().iter_days().take(731) {
            prop_assert_eq!(expression.fires_on(day), sample.fires_on(day), "{}", day);
        }
    }
}

#[test]
fn fields_are_kept_in_capitals_and_with_seconds() {
    let fields = |text| Expression::parse(text).unwrap().fields;
    assert_eq!(fields(" 30  8 * jan mon "), ["0", "30", "8", "*", "JAN", "MON"]);
    assert_eq!(fields("15 30 8 * * *"), ["15", "30", "8", "*", "*", "*"]);
    assert!(fields("@daily").is_empty());
}

#[test]
fn an_error_says_what_is_wrong() {
    let too_long = format!("{}0 8 * * *", "0,".repeat(250));
    for (text, words) in [
        ("", "This one has 0."),
        ("0 8 * *", "This one has 4."),
        ("0 0 8 * * * 2027", "This one has 7."),
        ("0 8 L-31 * *", "L- takes 0 to 30 days"),
        ("60 8 * * *", "cannot be read"),
        (too_long.as_str(), "at most 500 characters"),
    ] {
        let message = Expression::parse(text).err().unwrap().message;
        assert!(message.contains(words), "{text}: {message}");
    }
}
