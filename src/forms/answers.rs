//! Checks answers against the fields of a template version, and puts them in the form in which they are stored.

use std::collections::HashSet;

use chrono::{DateTime, Datelike, NaiveDate, SecondsFormat, SubsecRound, Utc};
use serde_json::{Map, Value, json};

use super::number;
use crate::support::problems::Problems;
use crate::templates::{Field, FieldType};

const MAX_TEXT_CHARS: usize = 100_000;
const MAX_FILES: usize = 50;
/// Of an unknown key, in an error.
const SHOWN_KEY_CHARS: usize = 64;

/// Keyed by field key. An unanswered field is absent.
pub type Answers = Map<String, Value>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// Required fields may still be unanswered.
    Draft,
    Submission,
}

/// Gives the answers that are right, and adds the others to `problems`. Whether a LOOKUP value or a FILE id exists
/// is left to the caller, which has the database.
pub fn check(fields: &[Field], given: &Answers, stage: Stage, problems: &mut Problems) -> Answers {
    let mut answers = Answers::new();
    let mut known = 0;
    for field in fields {
        let value = given.get(&field.key).inspect(|_| known += 1);
        let outcome = match value.filter(|value| !is_blank(value)) {
            Some(value) => check_one(field, value),
            None if field.required && stage == Stage::Submission => Err("An answer is required.".into()),
            None => continue,
        };
        match outcome {
            Ok(answer) => drop(answers.insert(field.key.clone(), answer)),
            Err(message) => problems.add(path(&field.key), message),
        }
    }
    if known < given.len() {
        let keys: HashSet<&str> = fields.iter().map(|field| field.key.as_str()).collect();
        for key in given.keys().filter(|key| !keys.contains(key.as_str())) {
            let shown: String = key.chars().take(SHOWN_KEY_CHARS).collect();
            problems.add(path(&shown), "This version of the template has no such field.");
        }
    }
    answers
}

/// How an error names the answer to a field.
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
        FieldType::Number => decimal(value),
        FieldType::Boolean => value.as_bool().map(Value::Bool).ok_or_else(|| "Give true or false.".into()),
        FieldType::Date => date(value).ok_or_else(|| "Give a date of the calendar, written as 2026-12-21.".into()),
        FieldType::DateTime => instant(value)
            .ok_or_else(|| "Give a date and time with its offset, written as 2026-12-21T07:30:00-05:00.".into()),
        FieldType::Choice => choice(field, value),
        FieldType::MultipleChoice => choices(field, value),
        FieldType::Location => location(value).ok_or_else(|| {
            "Give an object with only a latitude from -90 to 90 and a longitude from -180 to 180.".into()
        }),
        FieldType::File => file_ids(value),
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

/// Digits in a string are taken too: a JavaScript client has no other way to send more than a float holds.
fn decimal(value: &Value) -> Result<Value, String> {
    let written = match value {
        Value::Number(number) => number.as_str(),
        Value::String(text) => text.trim(),
        _ => "",
    };
    number::parse(written).map(Value::Number)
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
    has_four_digit_year(instant.date_naive()).then(|| instant.to_rfc3339_opts(SecondsFormat::AutoSi, true).into())
}

fn has_four_digit_year(date: NaiveDate) -> bool {
    (1..=9999).contains(&date.year())
}

fn choice(field: &Field, value: &Value) -> Result<Value, String> {
    let offered = value.as_str().is_some_and(|given| field.choices.iter().flatten().any(|choice| choice == given));
    offered.then(|| value.clone()).ok_or_else(|| "Give one of the field's choices, exactly as it is written.".into())
}

fn choices(field: &Field, value: &Value) -> Result<Value, String> {
    let mut unused: HashSet<&str> = field.choices.iter().flatten().map(String::as_str).collect();
    let right = value
        .as_array()
        .is_some_and(|given| given.iter().all(|choice| choice.as_str().is_some_and(|choice| unused.remove(choice))));
    right.then(|| value.clone()).ok_or_else(|| "Give a list of the field's choices, each at most once.".into())
}

fn location(value: &Value) -> Option<Value> {
    let place = value.as_object().filter(|place| place.len() == 2)?;
    let degrees = |name: &str, most: f64| {
        decimal(place.get(name)?).ok().filter(|degrees| degrees.as_f64().is_some_and(|degrees| degrees.abs() <= most))
    };
    Some(json!({ "latitude": degrees("latitude", 90.0)?, "longitude": degrees("longitude", 180.0)? }))
}

/// A stored answer, which is a list of objects, can be sent back as it was read.
fn file_ids(value: &Value) -> Result<Value, String> {
    let wrong = "Give a list of the ids of uploaded files, each at most once.";
    let files = value.as_array().ok_or(wrong)?;
    if files.len() > MAX_FILES {
        return Err(format!("A field holds at most {MAX_FILES} files."));
    }
    let mut seen = HashSet::new();
    let ids = files.iter().map(|file| file.get("id").unwrap_or(file).as_str().filter(|id| seen.insert(*id)));
    ids.map(|id| id.map(Value::from)).collect::<Option<_>>().map(Value::Array).ok_or_else(|| wrong.into())
}
