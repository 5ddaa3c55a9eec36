//! Cron expressions that probably do not mean what their writer thought.

use chrono::{Datelike, Days, NaiveDate};

use crate::scheduler::cron_fields::{DAY, FIELDS, Field, HOUR, MINUTE, WEEKDAY, entries};
use crate::scheduler::expression::Expression;
use crate::scheduler::plain_words;

/// February has its length outside leap years.
const MONTH_LENGTHS: [u16; 12] = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

pub fn warnings(expression: &Expression) -> Vec<String> {
    if expression.fields.is_empty() {
        return Vec::new();
    }
    let fields = expression.fields.iter().zip(&FIELDS);
    let steps = fields
        .filter_map(|(text, field)| entries(text).find_map(|entry| uneven_step(field, entry)));
    let others = [quartz_weekdays, every_minute, either_day, short_months, past_midnight];
    steps.chain(others.iter().filter_map(|check| check(expression))).collect()
}

/// Warns of days of the month, for a schedule that fires only in some weeks.
pub fn monthly_in_some_weeks(expression: &Expression) -> Option<String> {
    let differs_a_week_later = |day: NaiveDate| {
        let later = day + Days::new(7);
        later.month() == day.month() && expression.fires_on(later) != expression.fires_on(day)
    };
    let mut leap_year = NaiveDate::from_ymd_opt(2028, 1, 1)?.iter_days().take(366);
    leap_year.any(differs_a_week_later).then(|| {
        "It runs on days of the month and only in some weeks, so it skips the months in which those days are in \
         another week."
            .to_owned()
    })
}

/// Warns of a step such as `*/45` that does not divide its field evenly.
fn uneven_step(field: &Field, entry: &str) -> Option<String> {
    let range = field.range(entry).filter(|range| range.step > 1)?;
    let (Field { unit, within, size, .. }, step, start) = (field, range.step, range.start);
    // Months differ in length, so no step of days comes out even.
    let comes_out_even = size.is_multiple_of(step) && *unit != "day";
    let spans_whole_field = range.end.is_none() || field.length(&range) + 1 >= *size;
    if spans_whole_field && comes_out_even {
        None
    } else if step > field.length(&range) {
        Some(format!(
            "{entry} does not mean every {step} {unit}s: the step is too long, so it is only {unit} {start}."
        ))
    } else {
        spans_whole_field
            .then(|| format!("{entry} does not keep runs {step} {unit}s apart: the count starts again each {within}."))
    }
}

/// Warns of weekday numbers that may come from Quartz, which requires a `?` and counts Sunday as 1.
fn quartz_weekdays(expression: &Expression) -> Option<String> {
    let weekdays = &expression.fields[WEEKDAY];
    // What follows a `/` or a `#` is no weekday.
    let days: String =
        entries(weekdays).filter_map(|entry| entry.split(['/', '#']).next()).collect();
    let could_be_quartz = days.contains(|char: char| char.is_ascii_digit()) && !days.contains('0');
    (expression.fields[DAY] == "?" && could_be_quartz).then(|| {
        let meaning = plain_words::days_of_week(&expression.cron.pattern.days_of_week);
        format!(
            "Weekday 1 is Monday here, and not Sunday as in Quartz, so {weekdays} runs {}; names such as MON-FRI mean \
             the same in both.",
            meaning.unwrap_or_else(|| "every day".to_owned())
        )
    })
}

/// Warns of `* 8 * * *`. With a range of hours, running every minute is probably intended.
fn every_minute(expression: &Expression) -> Option<String> {
    let is_range = |entry| FIELDS[HOUR].range(entry).is_some_and(|range| range.step == 1);
    let some_hours = expression.cron.pattern.hours.values().len() < 24;
    (expression.fields[MINUTE] == "*"
        && some_hours
        && !entries(&expression.fields[HOUR]).any(is_range))
    .then(|| {
        "With * as the minute, it runs 60 times in each of its hours; 0 would run once.".to_owned()
    })
}

/// Warns of `0 8 1-7 * MON`, which runs when either of the two day fields matches.
fn either_day(expression: &Expression) -> Option<String> {
    let pattern = &expression.cron.pattern;
    let (days, weekdays) = (&expression.fields[DAY], &expression.fields[WEEKDAY]);
    (!pattern.is_dom_wildcard() && !pattern.is_dow_wildcard() && !pattern.matches_dom_and_dow()).then(|| {
        format!(
            "It runs when the day of the month is {days} and also when the weekday is {weekdays}; +{weekdays} would \
             ask for both at once."
        )
    })
}

/// Warns of `0 8 31 * *`, which skips the shorter months.
fn short_months(expression: &Expression) -> Option<String> {
    let pattern = &expression.cron.pattern;
    let days = &expression.fields[DAY];
    if days.contains('L') || !pattern.is_dow_wildcard() {
        return None;
    }
    let nearest = pattern.days.get_set_values(plain_words::NEAREST_WEEKDAY);
    let first = pattern.days.values().into_iter().chain(nearest).min()?;
    let months = pattern.months.values();
    let is_short = |month: &u16| MONTH_LENGTHS[usize::from(month - 1)] < first;
    (months.len() > 1 && months.iter().any(is_short)).then(|| {
        format!(
            "It does not run in a month that has no day {first}; L is the last day of any month."
        )
    })
}

/// Warns of `0 22-2 * * FRI`, which does not run into Saturday.
fn past_midnight(expression: &Expression) -> Option<String> {
    let pattern = &expression.cron.pattern;
    let wraps = |entry: &&str| FIELDS[HOUR].range(entry).is_some_and(|range| range.wraps());
    let hours = entries(&expression.fields[HOUR]).find(wraps)?;
    (!pattern.is_dom_wildcard() || !pattern.is_dow_wildcard()).then(|| {
        format!(
            "The hours {hours} do not carry over into the next day: it runs early and late on each day that it names."
        )
    })
}

#[cfg(test)]
mod tests;
