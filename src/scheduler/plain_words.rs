//! A cron pattern as a person would say it: "At 08:00, Monday to Friday".
//!
//! It reads the parsed sets of values, never the text, so the words cannot disagree with when the
//! schedule fires.

use croner::CronComponent;

use super::expression::{BeforeLast, Expression};

// These are croner's flags for the values of a field, which it does not export.
const LAST: u8 = 1 << 6;
pub const NEAREST_WEEKDAY: u8 = 1 << 7;
const NTH: [(u8, &str); 6] = [
    (1 << 1, "first"),
    (1 << 2, "second"),
    (1 << 3, "third"),
    (1 << 4, "fourth"),
    (1 << 5, "fifth"),
    (LAST, "last"),
];

const MAX_LISTED_TIMES: usize = 6;
const WEEKDAYS: [&str; 7] =
    ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

pub fn describe(expression: &Expression) -> String {
    let clock_times = clock_times(expression);
    let days = days(expression);
    let is_every_day = days.is_none();
    let days = days.or_else(|| clock_times.is_some().then(|| "every day".to_owned()));
    let months = expression.cron.pattern.months.values();
    let months = join_across_end(&months, 12);
    let months = (months.len() < 12).then(|| format!("in {}", spans(&months, month_name)));
    let times = clock_times.unwrap_or_else(|| repeating_times(expression, is_every_day));
    let mut sentence =
        [Some(times), days, months].into_iter().flatten().collect::<Vec<_>>().join(", ");
    if let Some(initial) = sentence.get_mut(..1) {
        initial.make_ascii_uppercase();
    }
    sentence
}

/// Lists the times, as in "at 08:00 and 17:00". Returns `None` if there are too many.
fn clock_times(expression: &Expression) -> Option<String> {
    let [hours, minutes, seconds] = expression.times();
    if hours.len() * minutes.len() * seconds.len() > MAX_LISTED_TIMES {
        return None;
    }
    let mut times = Vec::new();
    for hour in &hours {
        for minute in &minutes {
            times.extend(seconds.iter().map(|second| match seconds[..] {
                [0] => format!("{hour:02}:{minute:02}"),
                _ => format!("{hour:02}:{minute:02}:{second:02}"),
            }));
        }
    }
    Some(format!("at {}", join_with_and(times)))
}

/// Describes times that are too many to list, as in "every 15 minutes, from 09:00 to 17:45".
fn repeating_times(expression: &Expression, is_every_day: bool) -> String {
    let [hours, minutes, seconds] = expression.times();
    let on_the_minute = seconds == [0];
    let on_the_hour = on_the_minute && minutes == [0];
    let mut parts = Vec::new();
    if !on_the_minute {
        parts.push(describe_field(&seconds, 60, "second"));
    }
    if !on_the_hour && (minutes.len() < 60 || even_step(&seconds, 60).is_none()) {
        parts.push(match on_the_minute || minutes.len() == 60 {
            true => describe_field(&minutes, 60, "minute"),
            false => format!("during {}", numbered(&minutes, "minute")),
        });
    }
    let repeats_within_hour = even_step(&minutes, 60).is_some();
    // On certain days only, "from 22:00 to 02:00" would seem to reach into the next day.
    let wraps =
        is_every_day && hours.len() < 24 && hours.first() == Some(&0) && hours.last() == Some(&23);
    let mut ordered_hours: Vec<_> = hours.clone();
    if wraps {
        let early = hours.iter().zip(0..).take_while(|(hour, index)| *hour == index).count();
        ordered_hours.rotate_left(early);
    }
    let is_unbroken = ordered_hours.windows(2).all(|pair| (pair[0] + 1) % 24 == pair[1]);
    match (ordered_hours.as_slice(), even_step(&hours, 24)) {
        (_, Some(1)) if repeats_within_hour => {}
        (_, Some(_)) if !repeats_within_hour => parts.push(describe_field(&hours, 24, "hour")),
        ([first, .., last] | [first @ last], _) if is_unbroken => {
            let (start, end) = (minutes.first().unwrap_or(&0), minutes.last().unwrap_or(&0));
            parts.extend(on_the_hour.then(|| "every hour".to_owned()));
            parts.push(format!("from {first:02}:{start:02} to {last:02}:{end:02}"));
        }
        _ if on_the_hour => parts.push(format!(
            "at {}",
            join_with_and(hours.iter().map(|h| format!("{h:02}:00")).collect())
        )),
        _ => parts.push(format!("during {}", numbered(&hours, "hour"))),
    }
    parts.join(", ")
}

fn describe_field(values: &[u16], size: u16, unit: &str) -> String {
    match even_step(values, size) {
        Some(1) => format!("every {unit}"),
        Some(step) => format!("every {step} {unit}s"),
        None => format!("at {}", numbered(values, unit)),
    }
}

/// Returns the even distance between the values, if they start at zero and keep it across the end
/// of the field too.
fn even_step(values: &[u16], size: u16) -> Option<u16> {
    let step = *values.get(1)?;
    (size.is_multiple_of(step) && values.iter().copied().eq((0..size).step_by(step.into())))
        .then_some(step)
}

/// Returns `None` if every day matches.
fn days(expression: &Expression) -> Option<String> {
    let pattern = &expression.cron.pattern;
    let of_month = days_of_month(expression).filter(|_| !pattern.is_dom_wildcard());
    let of_week = days_of_week(&pattern.days_of_week).filter(|_| !pattern.is_dow_wildcard());
    let either =
        !pattern.is_dom_wildcard() && !pattern.is_dow_wildcard() && !pattern.matches_dom_and_dow();
    match (of_month, of_week) {
        (Some(of_month), Some(of_week)) if either => {
            Some(format!("{of_month}, and also {of_week}"))
        }
        (Some(of_month), Some(of_week)) => Some(format!("{of_month}, but only {of_week}")),
        _ if either => None,
        (of_month, of_week) => of_month.or(of_week),
    }
}

fn days_of_month(expression: &Expression) -> Option<String> {
    let mut parts = Vec::new();
    if let Some(days) = &expression.other_days {
        parts.push(named_days(days)?);
    }
    parts.extend(expression.before_last.iter().copied().map(before_last));
    Some(join_with_and(parts))
}

fn before_last(BeforeLast { days, nearest_weekday }: BeforeLast) -> String {
    let day = match days {
        0 => "the last day of the month".to_owned(),
        1 => "the day before the last day of the month".to_owned(),
        days => format!("{days} days before the last day of the month"),
    };
    match (nearest_weekday, days) {
        (true, _) => format!("on the weekday nearest {day}"),
        (false, 0 | 1) => format!("on {day}"),
        (false, _) => day,
    }
}

fn named_days(days: &CronComponent) -> Option<String> {
    let plain = days.values();
    let mut parts = Vec::new();
    parts.extend((!plain.is_empty()).then(|| numbered(&plain, "day")));
    let nearest = days.get_set_values(NEAREST_WEEKDAY);
    parts.extend(nearest.iter().map(|day| format!("the weekday nearest day {day}")));
    parts.extend(days.is_feature_enabled(NEAREST_WEEKDAY).then(|| "the last weekday".to_owned()));
    parts.extend(days.is_feature_enabled(LAST).then(|| "the last day".to_owned()));
    (plain.len() < 31).then(|| format!("on {} of the month", join_with_and(parts)))
}

pub fn days_of_week(days: &CronComponent) -> Option<String> {
    // Sunday is both 0 and 7; the week is said from Monday.
    let mut plain: Vec<u16> =
        days.values().iter().map(|day| if *day == 0 { 7 } else { *day }).collect();
    plain.sort_unstable();
    plain.dedup();
    let mut nth = Vec::new();
    for (flag, word) in NTH {
        nth.extend(
            days.get_set_values(flag)
                .iter()
                .map(|day| format!("the {word} {}", weekday_name(*day))),
        );
    }
    let mut parts = Vec::new();
    if !plain.is_empty() {
        let named = spans(&join_across_end(&plain, 7), weekday_name);
        parts.push(if named.contains(" to ") { named } else { format!("on {named}") });
    }
    parts.extend((!nth.is_empty()).then(|| format!("on {} of the month", join_with_and(nth))));
    (plain.len() < 7).then(|| join_with_and(parts))
}

fn weekday_name(number: u16) -> String {
    WEEKDAYS[usize::from(number) % 7].to_owned()
}

fn month_name(number: u16) -> String {
    MONTHS[usize::from(number + 11) % 12].to_owned()
}

fn numbered(values: &[u16], unit: &str) -> String {
    format!(
        "{unit}{} {}",
        if values.len() == 1 { "" } else { "s" },
        spans(values, |value| value.to_string())
    )
}

/// Reorders values from 1 to `size`, so that a run of three or more across the end of the field
/// reads as one span.
///
/// For example, the months 1, 11 and 12 become 11, 12 and 13.
fn join_across_end(values: &[u16], size: u16) -> Vec<u16> {
    let early = values.iter().zip(1..).take_while(|(value, index)| *value == index).count();
    let late = values
        .iter()
        .rev()
        .zip((1..=size).rev())
        .take_while(|(value, index)| *value == index)
        .count();
    if late == 0 || early + late < 3 || early == values.len() {
        return values.to_vec();
    }
    values[early..]
        .iter()
        .copied()
        .chain(values[..early].iter().map(|value| value + size))
        .collect()
}

/// Lists values with their runs shortened, as in "1 to 5, 10 and 11".
fn spans(values: &[u16], name: fn(u16) -> String) -> String {
    let parts = values.chunk_by(|a, b| a + 1 == *b).flat_map(|run| match run {
        [first, _, .., last] => vec![format!("{} to {}", name(*first), name(*last))],
        short => short.iter().copied().map(name).collect(),
    });
    join_with_and(parts.collect())
}

fn join_with_and(mut parts: Vec<String>) -> String {
    match parts.pop() {
        Some(last) if !parts.is_empty() => format!("{} and {last}", parts.join(", ")),
        only => only.unwrap_or_default(),
    }
}

#[cfg(test)]
mod tests;
