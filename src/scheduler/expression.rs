//! A cron expression, with two things that croner lacks: ranges that wrap round, and days counted
//! from a month's end.

use chrono::{Datelike, NaiveDate};
use croner::parser::{CronParser, FixedTimeRule, Year};
use croner::{Cron, CronComponent, CronError, Weekday};

use super::cron_fields::{DAY, FIELDS, entries, number};
use crate::support::error::{Error, Result};

const MAX_CRON_CHARS: usize = 500;
const MONTH_LENGTHS: [u16; 4] = [28, 29, 30, 31];

pub struct Expression {
    /// The fields are as written, in capitals and with seconds. The list is empty for a name such
    /// as `@daily`.
    pub fields: Vec<String>,
    /// This pattern includes every day that an `L-n` can be in any month, so only `fires_on` is
    /// exact.
    pub cron: Cron,
    pub before_last: Vec<BeforeLast>,
    /// These are the days of the month other than those of `before_last`, if there are any.
    pub other_days: Option<CronComponent>,
    /// If there is an `L-n`, this holds the exact pattern for each of `MONTH_LENGTHS`.
    by_month_length: Vec<Cron>,
}

/// A day counted from the end of the month: `L-2`, or `L-2W` for the weekday nearest to that day.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct BeforeLast {
    pub days: u16,
    pub nearest_weekday: bool,
}

impl BeforeLast {
    fn parse(entry: &str) -> Result<Option<Self>> {
        let Some(rest) = entry.strip_prefix("L-") else { return Ok(None) };
        let days = number(rest.strip_suffix('W').unwrap_or(rest)).filter(|days| *days <= 30);
        let days = days.ok_or_else(|| {
            unreadable(format!("L- takes 0 to 30 days, as in L-2, and not {entry}."))
        })?;
        Ok(Some(Self { days, nearest_weekday: rest.ends_with('W') }))
    }

    /// Returns the cron entry for a month of `length` days. If the month is too short, that is a
    /// day which it lacks.
    fn in_month_of(self, length: u16) -> String {
        let day = if self.days < length { length - self.days } else { 31 };
        format!("{day}{}", if self.nearest_weekday { "W" } else { "" })
    }
}

impl Expression {
    pub fn parse(text: &str) -> Result<Self> {
        if text.len() > MAX_CRON_CHARS {
            return Err(invalid_cron(format!(
                "A cron expression has at most {MAX_CRON_CHARS} characters."
            )));
        }
        if text.trim_start().starts_with('@') {
            return Ok(Self::plain(Vec::new(), parse_with_croner(text)?));
        }
        let mut fields: Vec<_> = text.split_whitespace().map(str::to_uppercase).collect();
        match fields.len() {
            5 => fields.insert(0, "0".to_owned()),
            6 => {}
            count => {
                return Err(invalid_cron(format!(
                    "A cron expression has five fields (minute, hour, day, month, weekday), or six with seconds \
                     first. This one has {count}."
                )));
            }
        }
        let parsed = fields[DAY].split(',').map(|entry| Ok((entry, BeforeLast::parse(entry)?)));
        let days = parsed.collect::<Result<Vec<_>>>()?;
        let mut before_last: Vec<_> = days.iter().filter_map(|(_, day)| *day).collect();
        if before_last.is_empty() {
            let cron = parse_with_days(&fields, &fields[DAY])?;
            return Ok(Self::plain(fields, cron));
        }
        before_last.sort_unstable();
        before_last.dedup();

        let days_by_length = MONTH_LENGTHS.map(|length| {
            let in_month = days.iter().map(|(entry, day)| match day {
                Some(day) => day.in_month_of(length),
                None => entry.to_string(),
            });
            in_month.collect::<Vec<_>>().join(",")
        });
        let others: Vec<_> =
            days.iter().filter(|(_, day)| day.is_none()).map(|(entry, _)| *entry).collect();
        let others = (!others.is_empty())
            .then(|| parse_with_days(&fields, &others.join(",")))
            .transpose()?;
        Ok(Self {
            cron: parse_with_days(&fields, &days_by_length.join(","))?,
            by_month_length: days_by_length
                .iter()
                .map(|days| parse_with_days(&fields, days))
                .collect::<Result<_>>()?,
            other_days: others.map(|cron| cron.pattern.days),
            before_last,
            fields,
        })
    }

    fn plain(fields: Vec<String>, cron: Cron) -> Self {
        let other_days = Some(cron.pattern.days.clone());
        Self { fields, cron, before_last: Vec::new(), other_days, by_month_length: Vec::new() }
    }

    /// Returns the hours, minutes and seconds at which it fires, each in ascending order.
    pub fn times(&self) -> [Vec<u16>; 3] {
        let pattern = &self.cron.pattern;
        [&pattern.hours, &pattern.minutes, &pattern.seconds].map(CronComponent::values)
    }

    pub fn fires_on(&self, day: NaiveDate) -> bool {
        let length_index = usize::from(day.num_days_in_month()) - 28;
        let pattern = &self.by_month_length.get(length_index).unwrap_or(&self.cron).pattern;
        let weekday = Weekday::from_days_from_sunday(day.weekday().num_days_from_sunday());
        pattern.month_match(day.month()).unwrap_or(false)
            && pattern.day_match(day.year(), day.month(), day.day(), weekday).unwrap_or(false)
    }
}

/// Parses the fields, with `days` in place of the day of the month.
fn parse_with_days(fields: &[String], days: &str) -> Result<Cron> {
    let expanded = fields.iter().zip(&FIELDS).enumerate().map(|(index, (text, field))| {
        let text = if index == DAY { days } else { text };
        let list = entries(text)
            .map(|entry| field.expand_wrapping(entry).unwrap_or_else(|| entry.to_owned()));
        format!(
            "{}{}",
            if text.starts_with('+') { "+" } else { "" },
            list.collect::<Vec<_>>().join(",")
        )
    });
    let mut cron = parse_with_croner(&expanded.collect::<Vec<_>>().join(" "))?;

    // croner fires in both passes of a repeated hour only where it saw a `*` or a step. A field
    // that has every value is a `*` however it is spelled, and the step of an expanded range is
    // still a step.
    let times = [&mut cron.pattern.seconds, &mut cron.pattern.minutes, &mut cron.pattern.hours];
    for ((component, text), field) in times.into_iter().zip(fields).zip(&FIELDS) {
        let has_step =
            entries(text).filter_map(|entry| field.range(entry)).any(|range| range.step > 1);
        component.from_wildcard |= has_step || component.values().len() == usize::from(field.size);
    }
    Ok(cron)
}

fn parse_with_croner(text: &str) -> Result<Cron> {
    let parser = CronParser::builder()
        .year(Year::Disallowed)
        .sloppy_ranges(true)
        .fixed_time_rule(FixedTimeRule::NoWildcard);
    parser.build().parse(text).map_err(|error| match error {
        CronError::InvalidPattern(cause)
        | CronError::IllegalCharacters(cause)
        | CronError::ComponentError(cause) => unreadable(cause),
        other => unreadable(other.to_string()),
    })
}

fn unreadable(cause: String) -> Error {
    invalid_cron(format!("The cron expression cannot be read: {cause}"))
}

pub fn invalid_cron(message: impl Into<String>) -> Error {
    Error::bad_input("cron", message.into())
}

#[cfg(test)]
mod tests;
