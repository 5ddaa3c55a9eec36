//! Checks on the text that people type.

use chrono::{Datelike, NaiveDate};
use unicode_normalization::UnicodeNormalization;

use crate::support::error::{Error, Result};
use crate::support::time_zones::Zone;

pub const MAX_NAME_CHARS: usize = 200;
pub const MAX_EMAIL_BYTES: usize = 254;
pub const MAX_EXTERNAL_ID_CHARS: usize = 255;
/// This limits any list of ids or rows in one input.
pub const MAX_LIST_ENTRIES: usize = 10_000;

/// A name as shown, and the key under which it is unique.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub key: String,
}

/// Returns the text trimmed, composed and case-folded, for comparing.
pub fn fold(text: &str) -> String {
    let text = text.trim();
    if text.is_ascii() {
        return text.to_ascii_lowercase();
    }
    caseless::default_case_fold_str(&text.nfd().collect::<String>()).nfc().collect()
}

pub fn name(field: &str, raw: &str) -> Result<Name> {
    let text: String = raw.trim().nfc().take(MAX_NAME_CHARS + 1).collect();
    if text.is_empty() {
        return Err(Error::bad_input(field, format!("The {field} is empty.")));
    }
    no_control_characters(field, &text)?;
    at_most(field, &text, MAX_NAME_CHARS)?;
    Ok(Name { key: fold(&text), text })
}

pub fn email(field: &str, raw: &str) -> Result<Name> {
    let text: String = raw.trim().nfc().take(MAX_EMAIL_BYTES + 1).collect();
    if text.len() > MAX_EMAIL_BYTES
        || text.chars().any(char::is_control)
        || text.parse::<lettre::Address>().is_err()
    {
        return Err(Error::bad_input(
            field,
            format!("The {field} is not an e-mail address, such as ann@example.com."),
        ));
    }
    Ok(Name { key: fold(&text), text })
}

/// Compares addresses whatever their case. Folding would take straße.example for strasse.example.
pub fn is_same_address(one: &str, other: &str) -> bool {
    one == other || one.to_lowercase().nfc().eq(other.to_lowercase().nfc())
}

/// Checks a record's id in another system. It is kept as given, because that system compares it exactly.
pub fn external_id(field: &str, raw: &str) -> Result<String> {
    at_most(field, raw, MAX_EXTERNAL_ID_CHARS)?;
    if raw.trim().is_empty() {
        return Err(Error::bad_input(field, format!("The {field} is empty.")));
    }
    no_control_characters(field, raw)?;
    Ok(raw.to_owned())
}

fn no_control_characters(field: &str, text: &str) -> Result<()> {
    if text.chars().any(char::is_control) {
        let message = format!("The {field} holds a line break or another control character.");
        return Err(Error::bad_input(field, message));
    }
    Ok(())
}

/// Checks and trims free text, which may hold line breaks.
pub fn prose(field: &str, raw: &str, max_chars: usize) -> Result<String> {
    no_nul(field, raw)?;
    at_most(field, raw.trim(), max_chars)?;
    Ok(raw.trim().to_owned())
}

pub fn no_nul(field: &str, raw: &str) -> Result<()> {
    if raw.contains('\0') {
        Err(Error::bad_input(field, format!("The {field} holds a NUL character.")))
    } else {
        Ok(())
    }
}

fn at_most(field: &str, text: &str, max_chars: usize) -> Result<()> {
    if text.chars().nth(max_chars).is_some() {
        return Err(
            Error::limit(format!("The {field} is longer than {max_chars} characters.")).at(field)
        );
    }
    Ok(())
}

pub fn bounded_list(field: &str, entries: usize, max: usize) -> Result<()> {
    if entries > max {
        Err(Error::limit(format!("{field} has more than {max} entries.")).at(field))
    } else {
        Ok(())
    }
}

pub fn time_zone(field: &str, raw: &str) -> Result<Zone> {
    Zone::named(raw.trim()).ok_or_else(|| {
        Error::bad_input(field, format!("The {field} is not an IANA name, such as Europe/Berlin."))
    })
}

/// Reads a day that is written in full, such as `2026-12-21`.
pub fn date(field: &str, raw: &str) -> Result<NaiveDate> {
    let is_exact = |day: &NaiveDate| (1..=9999).contains(&day.year()) && day.to_string() == raw;
    let day = raw.parse().ok().filter(is_exact);
    day.ok_or_else(|| Error::bad_input(field, "Give a day of the calendar, such as 2026-12-21."))
}
