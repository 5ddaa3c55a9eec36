//! One value of a report's row.

use std::borrow::Cow;
use std::fmt;

use chrono::{DateTime, Datelike, NaiveDate, SecondsFormat, Timelike};
use serde_json::Value;

use crate::support::time_zones::Zone;

#[derive(Clone, Debug)]
pub enum Cell<'a> {
    Empty,
    Text(Cow<'a, str>),
    /// Decimal digits as PostgreSQL prints them, so that none is lost.
    Number(String),
    Boolean(bool),
    Date(NaiveDate),
    Time(DateTime<Zone>),
    /// Several choices, a location or files, as stored.
    Compound(Value),
}

impl Cell<'_> {
    /// Returns roughly how much the cell adds to a file or a response.
    #[inline]
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Empty => 1,
            Self::Text(text) => text.len() as u64,
            Self::Number(digits) => digits.len() as u64,
            Self::Boolean(_) | Self::Date(_) | Self::Time(_) => 10,
            Self::Compound(value) => value.to_string().len() as u64,
        }
    }

    pub fn into_json(self) -> Value {
        match self {
            Self::Empty => Value::Null,
            Self::Text(text) => text.into(),
            Self::Number(digits) => digits.parse().map_or(Value::Null, Value::Number),
            Self::Boolean(value) => value.into(),
            Self::Date(date) => date.to_string().into(),
            Self::Time(time) => time.to_utc().to_rfc3339_opts(SecondsFormat::AutoSi, true).into(),
            Self::Compound(value) => value,
        }
    }
}

/// Writes the cell as a person reads it.
impl fmt::Display for Cell<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Text(text) => out.write_str(text),
            Self::Number(digits) => out.write_str(digits),
            Self::Boolean(value) => out.write_str(if *value { "Yes" } else { "No" }),
            Self::Date(date) => write_date(*date, out),
            Self::Time(time) => {
                let time = time.naive_local();
                write_date(time.date(), out)?;
                write_pairs(
                    *b" 00:00:00",
                    [(1, time.hour()), (4, time.minute()), (7, time.second())],
                    out,
                )
            }
            Self::Compound(value) => write_compound(value, out),
        }
    }
}

fn write_date(date: NaiveDate, out: &mut fmt::Formatter) -> fmt::Result {
    let year @ 0..=9999 = date.year().cast_unsigned() else { return write!(out, "{date}") };
    write_pairs(
        *b"0000-00-00",
        [(0, year / 100), (2, year % 100), (5, date.month()), (8, date.day())],
        out,
    )
}

/// Writes `pattern` with two digits of a number at each given place. Padding with `write!` would take
/// much of a large file's time.
fn write_pairs<const N: usize>(
    mut pattern: [u8; N],
    numbers: impl IntoIterator<Item = (usize, u32)>,
    out: &mut fmt::Formatter,
) -> fmt::Result {
    for (place, number) in numbers {
        pattern[place] += (number / 10) as u8;
        pattern[place + 1] += (number % 10) as u8;
    }
    out.write_str(str::from_utf8(&pattern).map_err(|_| fmt::Error)?)
}

fn write_compound(value: &Value, out: &mut fmt::Formatter) -> fmt::Result {
    match value {
        Value::String(choice) => out.write_str(choice),
        Value::Array(items) => items.iter().enumerate().try_for_each(|(index, item)| {
            out.write_str(if index == 0 { "" } else { ", " })?;
            write_compound(item, out)
        }),
        other => match other.get("name") {
            Some(file_name) => write_compound(file_name, out),
            None => write!(out, "{}, {}", other["latitude"], other["longitude"]),
        },
    }
}

/// Returns at most `limit` characters, of which the last is an ellipsis if any were dropped.
pub fn shorten(text: &str, limit: usize) -> Cow<'_, str> {
    if text.len() <= limit || text.chars().nth(limit).is_none() {
        return text.into();
    }
    text.chars().take(limit.saturating_sub(1)).chain(['…']).collect()
}
