//! Checks answers against the fields of a template version, and puts them in the form in which they
//! are stored.

use std::cmp::Ordering;
use std::collections::HashSet;

use chrono::{DateTime, Datelike, NaiveDate, SecondsFormat, SubsecRound, Utc};
use serde_json::{Map, Number, Value, json};

use crate::support::decimal;
use crate::support::problems::Problems;
use crate::templates::{Appearance, Field, FieldType};

const MAX_TEXT_CHARS: usize = 100_000;
const MAX_FILES: usize = 50;
/// An error quotes at most this much of an unknown key.
const SHOWN_KEY_CHARS: usize = 64;

/// A form's answers, by field key. An unanswered field is absent.
pub type Answers = Map<String, Value>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Required fields may still be unanswered.
    Draft,
    Submission,
}

/// Returns the valid answers, and adds the others to `problems`. Whether a LOOKUP value or a FILE
/// id exists is left to the caller, which has the database.
pub fn check(fields: &[Field], given: &Answers, stage: Stage, problems: &mut Problems) -> Answers {
    let mut answers = Answers::new();
    let mut known_count = 0;
    for field in fields {
        let value = given.get(&field.key).inspect(|_| known_count += 1);
        let outcome = match value.filter(|value| !is_blank(value)) {
            Some(value) => check_one(field, value),
            None if field.required && stage == Stage::Submission => {
                Err("An answer is required.".into())
            }
            None => continue,
        };
        match outcome {
            Ok(answer) => drop(answers.insert(field.key.clone(), answer)),
            Err(message) => problems.add(path(&field.key), message),
        }
    }
    if known_count < given.len() {
        let keys: HashSet<&str> = fields.iter().map(|field| field.key.as_str()).collect();
        for key in given.keys().filter(|key| !keys.contains(key.as_str())) {
            let shown: String = key.chars().take(SHOWN_KEY_CHARS).collect();
            problems.add(path(&shown), "This version of the template has no such field.");
        }
    }
    answers
}

/// Returns the path by which an error names the answer to a field.
pub fn path(key: &str) -> String {
    format!("answers.{key}")
}

fn is_blank(value: &Value) -> bool {
    match value {
        Value::Null => true,
        Value::String(text) => text.trim().is_empty(),
        Value::Array(values) => values.is_empty(),
        _ => false,
    }
}

fn check_one(field: &Field, value: &Value) -> Result<Value, String> {
    match field.field_type {
        FieldType::Text | FieldType::Lookup => text(value),
        FieldType::Number => number_within_bounds(field, value),
        FieldType::Boolean => value.as_bool().map(Value::Bool).ok_or_else(|| "Give true or false.".into()),
        FieldType::Date => date(value).ok_or_else(|| "Give a date of the calendar, written as 2026-12-21.".into()),
        FieldType::DateTime => instant(value)
            .ok_or_else(|| "Give a date and time with its offset, written as 2026-12-21T07:30:00-05:00.".into()),
        FieldType::Choice => choice(field, value),
        FieldType::MultipleChoice => choices(field, value),
        FieldType::Location => location(value).ok_or_else(|| {
            "Give an object with only a latitude from -90 to 90 and a longitude from -180 to 180.".into()
        }),
        FieldType::File => file_ids(field, value),
    }
}

fn text(value: &Value) -> Result<Value, String> {
    let text = value.as_str().ok_or("Give text.")?;
    if text.contains('\0') {
        return Err("Text cannot contain a NUL character.".into());
    }
    if text.len() > MAX_TEXT_CHARS && text.chars().count() > MAX_TEXT_CHARS {
        return Err(format!("Text is at most {MAX_TEXT_CHARS} characters long."));
    }
    Ok(value.clone())
}

/// Also accepts digits in a string, because a JavaScript client has no other way to send more than
/// a float holds.
fn number(value: &Value) -> Result<Number, String> {
    let written = match value {
        Value::Number(number) => number.as_str(),
        Value::String(text) => text.trim(),
        _ => "",
    };
    decimal::parse(written)
}

fn number_within_bounds(field: &Field, value: &Value) -> Result<Value, String> {
    let number = number(value)?;
    let is_beyond = |bound: &Option<String>, side| {
        bound.as_ref().is_some_and(|bound| decimal::compare(number.as_str(), bound) == side)
    };
    let is_outside =
        is_beyond(&field.minimum, Ordering::Less) || is_beyond(&field.maximum, Ordering::Greater);
    match (&field.minimum, &field.maximum) {
        (Some(minimum), Some(maximum)) if is_outside => {
            Err(format!("Give a number from {minimum} to {maximum}."))
        }
        (Some(minimum), None) if is_outside => Err(format!("Give a number of at least {minimum}.")),
        (None, Some(maximum)) if is_outside => Err(format!("Give a number of at most {maximum}.")),
        _ => Ok(Value::Number(number)),
    }
}

fn date(value: &Value) -> Option<Value> {
    let written = value.as_str()?;
    let date: NaiveDate = written.parse().ok()?;
    // chrono also reads "26-1-2", as a day of the first century.
    (has_four_digit_year(date) && date.to_string() == written).then(|| value.clone())
}

fn instant(value: &Value) -> Option<Value> {
    let instant = DateTime::parse_from_rfc3339(value.as_str()?).ok()?.with_timezone(&Utc);
    // PostgreSQL keeps microseconds and has no leap seconds.
    let instant = DateTime::from_timestamp_micros(instant.trunc_subsecs(6).timestamp_micros())?;
    let write = || instant.to_rfc3339_opts(SecondsFormat::AutoSi, true).into();
    has_four_digit_year(instant.date_naive()).then(write)
}

fn has_four_digit_year(date: NaiveDate) -> bool {
    (1..=9999).contains(&date.year())
}

fn choice(field: &Field, value: &Value) -> Result<Value, String> {
    let is_offered = |given: &str| field.choices.iter().flatten().any(|choice| choice == given);
    if value.as_str().is_some_and(is_offered) {
        return Ok(value.clone());
    }
    Err("Give one of the field's choices, exactly as it is written.".into())
}

fn choices(field: &Field, value: &Value) -> Result<Value, String> {
    let mut unused: HashSet<&str> = field.choices.iter().flatten().map(String::as_str).collect();
    let use_up = |choice: &Value| choice.as_str().is_some_and(|choice| unused.remove(choice));
    if value.as_array().is_some_and(|given| given.iter().all(use_up)) {
        return Ok(value.clone());
    }
    Err("Give a list of the field's choices, each at most once.".into())
}

fn location(value: &Value) -> Option<Value> {
    let place = value.as_object().filter(|place| place.len() == 2)?;
    let degrees = |name: &str, max: f64| {
        let degrees = number(place.get(name)?).ok()?;
        (degrees.as_f64()?.abs() <= max).then_some(degrees)
    };
    Some(
        json!({ "latitude": degrees("latitude", 90.0)?, "longitude": degrees("longitude", 180.0)? }),
    )
}

/// Accepts a list of ids, or a list of objects with ids, so that a stored answer can be sent back
/// as it was read.
fn file_ids(field: &Field, value: &Value) -> Result<Value, String> {
    let invalid = "Give a list of the ids of uploaded files, each at most once.";
    let files = value.as_array().ok_or(invalid)?;
    if files.len() > 1 && field.appearance == Some(Appearance::Signature) {
        return Err("A signature is one picture.".into());
    }
    if files.len() > MAX_FILES {
        return Err(format!("A field holds at most {MAX_FILES} files."));
    }
    let mut seen = HashSet::new();
    let mut ids = Vec::new();
    for file in files {
        let id = file.get("id").unwrap_or(file).as_str();
        ids.push(Value::from(id.filter(|id| seen.insert(*id)).ok_or(invalid)?));
    }
    Ok(Value::Array(ids))
}
