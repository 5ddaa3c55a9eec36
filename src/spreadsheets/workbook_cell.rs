//! A worksheet cell as the text that its author meant.

use std::borrow::Cow;

use calamine::{DataRef, ExcelDateTime};

pub fn text<'a>(value: &'a DataRef, format: &str) -> Cow<'a, str> {
    match value {
        DataRef::Empty => "".into(),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::DateTimeIso(text) => text.trim_end_matches("T00:00:00").replace('T', " ").into(),
        DataRef::String(text) | DataRef::DurationIso(text) => text.into(),
        DataRef::Bool(true) => "TRUE".into(),
        DataRef::Bool(false) => "FALSE".into(),
        DataRef::Int(value) => number(*value as f64, format).into(),
        DataRef::Float(value) => number(*value, format).into(),
        DataRef::DateTime(value) => date_or_time(value).into(),
        DataRef::Error(error) => error.to_string().into(),
    }
}

fn number(value: f64, format: &str) -> String {
    if format.ends_with("0%") {
        return format!("{}%", digits(value * 100.0));
    }
    let digits = digits(value);
    as_code(&digits, format).unwrap_or(digits)
}

/// Rounds to the 15 significant digits that a spreadsheet shows, so that 0.1 + 0.2 is 0.3.
fn digits(value: f64) -> String {
    if value.fract() == 0.0 {
        return value.to_string();
    }
    format!("{value:.14e}").parse().unwrap_or(value).to_string()
}

/// A code typed as a number keeps its leading zeros only in its format, such as `00000` or
/// `"J-"000\-00`.
fn as_code(digits: &str, format: &str) -> Option<String> {
    const MAX_FORMAT_BYTES: usize = 64;
    if format.len() > MAX_FORMAT_BYTES
        || !format.contains("00")
        || !digits.bytes().all(|byte| byte.is_ascii_digit())
    {
        return None;
    }
    // `None` is a place for a digit.
    let mut pattern = Vec::new();
    let mut chars = format.chars();
    while let Some(c) = chars.next() {
        match c {
            '0' => pattern.push(None),
            '\\' => pattern.push(Some(chars.next()?)),
            '"' => pattern.extend(chars.by_ref().take_while(|&c| c != '"').map(Some)),
            '-' | ' ' | '(' | ')' => pattern.push(Some(c)),
            _ => return None,
        }
    }
    let places = pattern.iter().filter(|place| place.is_none()).count();
    if places == 0 {
        return None;
    }
    let padded = format!("{digits:0>places$}");
    let mut rest = padded.chars();
    let mut surplus = padded.len() - places;
    let mut code = String::new();
    for place in pattern {
        match place {
            Some(literal) => code.push(literal),
            None => code.extend(rest.by_ref().take(1 + std::mem::take(&mut surplus))),
        }
    }
    Some(code)
}

fn date_or_time(value: &ExcelDateTime) -> String {
    const DAY: i64 = 86_400;
    const YEAR_10000: f64 = 2_958_466.0;
    let days = value.as_f64();
    if !(0.0..YEAR_10000).contains(&days) {
        return digits(days);
    }
    let seconds = (days * DAY as f64).round() as i64;
    if value.is_duration() || seconds < DAY {
        return format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    }
    let rounded = value.as_datetime().map(|at| at + chrono::TimeDelta::milliseconds(500));
    match rounded {
        Some(at) if seconds % DAY == 0 => at.format("%Y-%m-%d").to_string(),
        Some(at) => at.format("%Y-%m-%d %H:%M:%S").to_string(),
        None => digits(days),
    }
}
