//! Dates as different countries write them. Only a year of four digits makes text a date.

use chrono::NaiveDate;

/// Turns "31/01/2026" into "2026-01-31".
pub fn day_first(text: &str) -> Option<String> {
    unambiguous(text).or_else(|| iso(text, &["%d/%m/%Y", "%d-%m-%Y"]))
}

/// Turns "1/31/2026" into "2026-01-31".
pub fn month_first(text: &str) -> Option<String> {
    unambiguous(text).or_else(|| iso(text, &["%m/%d/%Y", "%m-%d-%Y"]))
}

fn unambiguous(text: &str) -> Option<String> {
    iso(text, &["%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d %B %Y", "%d-%B-%Y", "%B %d, %Y"])
}

fn iso(text: &str, formats: &[&str]) -> Option<String> {
    let dates = formats.iter().filter_map(|format| NaiveDate::parse_from_str(text, format).ok());
    let mut plausible = dates.filter(|date| (1900..2200).contains(&chrono::Datelike::year(date)));
    plausible.next().map(|date| date.to_string())
}
