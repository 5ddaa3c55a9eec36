//! Tests of the warnings about cron expressions.

use chrono::NaiveDate;

use super::*;

fn of(cron: &str) -> Vec<String> {
    warnings(&Expression::parse(cron).unwrap())
}

#[test]
fn a_likely_mistake_gets_one_warning() {
    for (cron, words) in [
        (
            "*/90 * * * *",
            "*/90 does not mean every 90 minutes: the step is too long, so it is only minute 0.",
        ),
        ("0 */36 * * *", "only hour 0"),
        ("0 8 */45 * *", "only day 1"),
        ("0 8 * * MON/14", "only weekday 1"),
        ("0 9-17/30 * * *", "only hour 9"),
        (
            "*/45 * * * *",
            "*/45 does not keep runs 45 minutes apart: the count starts again each hour.",
        ),
        ("0 0-23/5 * * *", "each day"),
        ("0 8 */14 * *", "each month"),
        ("0 8 1 */5 *", "each year"),
        ("0 15 7 ? * 2-6", "so 2-6 runs Tuesday to Saturday;"),
        ("0 15 7 ? * 6#3", "so 6#3 runs on the third Saturday of the month;"),
        ("* 8 * * *", "60 times"),
        ("* */2 * * *", "60 times"),
        ("0 8 1-7 * MON", "+MON would"),
        ("0 8 31 * *", "no day 31"),
        ("0 8 30W * *", "no day 30"),
        ("0 22-2 * * FRI", "do not carry over"),
    ] {
        assert!(matches!(&of(cron)[..], [only] if only.contains(words)), "{cron}: {:?}", of(cron));
    }
}

#[test]
fn what_is_plainly_meant_gets_none() {
    let meant = "@daily; * * * * *; */15 9-17 * * 1-5; */60 * * * *; 5/15 */6 * * *; 0 9-17/3 * * *; 0 8 1 */3 *; \
                 0 15 7 ? * MON-FRI; 0 15 7 ? * FRI#3; 0 15 7 ? * 0-4; 0 15 7 1 * ?; 0 15 7 * * 2-6; * 9-17 * * *; \
                 0 8 1-7 * +MON; 0 8 15,31 * *; 0 8 31 1,3 *; 0 8 29 2 *; 0 8 L-2 * *; 0 22-2 * * *; 0 8 * * FRI-MON";
    for cron in meant.split(';') {
        assert_eq!(of(cron), Vec::<String>::new(), "{cron}");
    }
}

#[test]
fn a_step_gets_a_warning_exactly_if_its_runs_are_not_that_far_apart() {
    for (template, size) in [("*/N * * * *", 60), ("0 */N * * *", 24)] {
        for step in 2..size {
            // The last value is the first run of the next hour or day.
            let runs: Vec<usize> = (0..size).step_by(step).chain([size]).collect();
            let is_even = runs.windows(2).all(|pair| pair[1] - pair[0] == step);
            let cron = template.replace('N', &step.to_string());
            assert_eq!(of(&cron).is_empty(), is_even, "{cron}");
        }
    }
}

#[test]
fn a_day_gets_a_warning_exactly_if_one_of_two_months_lacks_it() {
    for day in 1..=31 {
        for month in 2..=12 {
            let exists = NaiveDate::from_ymd_opt(2027, month, day).is_some();
            let cron = format!("0 8 {day} 1,{month} *");
            assert_eq!(of(&cron).is_empty(), exists, "{cron}");
        }
    }
}
