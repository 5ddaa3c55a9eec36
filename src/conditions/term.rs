//! A source as an SQL expression over the form `f`, and its values on their way into SQL.

use chrono::{DateTime, Datelike, NaiveDate, SecondsFormat};
use serde_json::Value;
use uuid::Uuid;

use crate::db::{self, Sql};
use crate::support::time_zones::Zone;
use crate::templates::FieldType;

const MAX_NUMBER_CHARS: usize = 200;
const MAX_EXPONENT: i32 = 200;

/// How a source's values are held in SQL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Text,
    Number,
    Boolean,
    Date,
    Time,
    /// Several choices, a location or files.
    Compound,
    Id,
    /// These three are ids or numbers in SQL. Their names come from the directory, which saves a join.
    Author,
    Unit,
    Template,
}

impl Kind {
    pub fn of(source: &str, field_type: FieldType) -> Self {
        match (source, field_type) {
            ("$id", _) => Self::Id,
            ("$author", _) => Self::Author,
            ("$businessUnit", _) => Self::Unit,
            ("$template", _) => Self::Template,
            (_, FieldType::Text | FieldType::Choice | FieldType::Lookup) => Self::Text,
            (_, FieldType::Number) => Self::Number,
            (_, FieldType::Boolean) => Self::Boolean,
            (_, FieldType::Date) => Self::Date,
            (_, FieldType::DateTime) => Self::Time,
            (_, FieldType::MultipleChoice | FieldType::Location | FieldType::File) => Self::Compound,
        }
    }

    pub fn is_named(self) -> bool {
        matches!(self, Self::Author | Self::Unit | Self::Template)
    }

    pub fn sql_type(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Number => "numeric",
            Self::Boolean => "boolean",
            Self::Date => "date",
            Self::Time => "timestamptz",
            Self::Compound => "jsonb",
            Self::Id | Self::Author => "uuid",
            Self::Unit | Self::Template => "integer",
        }
    }

    /// A value from a client, as text that PostgreSQL is sure to read as `sql_type`.
    pub fn literal(self, value: &Value) -> Option<String> {
        let in_range = |year: i32| (1..=9999).contains(&year);
        match (self, value) {
            (Self::Number, Value::Number(number)) => decimal(number.as_str()),
            (Self::Number, Value::String(digits)) => decimal(digits.trim()),
            (Self::Boolean, Value::Bool(value)) => Some(value.to_string()),
            (Self::Date, Value::String(text)) => {
                let date = text.parse::<NaiveDate>().ok().filter(|date| in_range(date.year()))?;
                Some(date.to_string()).filter(|canonical| canonical == text)
            }
            (Self::Time, Value::String(text)) => {
                let time = DateTime::parse_from_rfc3339(text).ok()?.to_utc();
                // Through a timestamp, because PostgreSQL refuses a fraction of a leap second.
                let time =
                    DateTime::from_timestamp_micros(time.timestamp_micros()).filter(|time| in_range(time.year()))?;
                Some(time.to_rfc3339_opts(SecondsFormat::Micros, true))
            }
            (Self::Id, Value::String(text)) => Uuid::try_parse(text).ok().map(|id| id.to_string()),
            (Self::Number | Self::Boolean | Self::Date | Self::Time | Self::Id, _) => None,
            (_, value) => value.as_str().filter(|text| !text.contains('\0')).map(str::to_owned),
        }
    }

    /// The sub-select makes PostgreSQL convert the literal once, not for each row.
    pub fn bind(self, literal: String, sql: &mut Sql) -> String {
        format!("(SELECT {}::{})", sql.param(literal), self.sql_type())
    }
}

/// Null where the form has no answer, or one of another type. Keys are bound, so like reports share a statement.
pub fn expression(source: &str, field_type: FieldType, sql: &mut Sql) -> String {
    let key = match source {
        "$id" => return "f.id".to_owned(),
        "$template" => return "f.template_no".to_owned(),
        "$author" => return "f.author_id".to_owned(),
        "$businessUnit" => return "f.unit_no".to_owned(),
        "$status" => return "f.status".to_owned(),
        "$submittedAt" => return "f.submitted_at".to_owned(),
        key => sql.param(key.to_owned()),
    };
    match field_type {
        FieldType::Text | FieldType::Choice | FieldType::Lookup => format!("answer_text(f.answers -> {key}, false)"),
        FieldType::Number => format!("answer_of_type(f.answers -> {key}, 'number')::numeric"),
        FieldType::Boolean => format!("answer_of_type(f.answers -> {key}, 'boolean')::boolean"),
        FieldType::Date => format!("answer_date(f.answers ->> {key})"),
        FieldType::DateTime => format!("answer_time(f.answers ->> {key})"),
        FieldType::MultipleChoice => format!("answer_choices(f.answers -> {key})"),
        FieldType::File => format!("answer_files(f.answers -> {key})"),
        FieldType::Location => format!("answer_of_type(f.answers -> {key}, 'object')"),
    }
}

/// For comparing and grouping: where a text stands for several choices, the order of ticking must not count.
pub fn comparable(source: &str, field_type: FieldType, sql: &mut Sql) -> String {
    if source.starts_with('$') || Kind::of(source, field_type) != Kind::Text {
        return expression(source, field_type, sql);
    }
    format!("answer_text(f.answers -> {}, true)", sql.param(source.to_owned()))
}

/// What the zone's clocks show at a source of `Kind::Time`.
pub fn local_time(source: &str, zone: Zone, sql: &mut Sql) -> String {
    if source == "$submittedAt" {
        return db::local_time(zone, "f.submitted_at", sql);
    }
    let answer = format!("(f.answers ->> {})", sql.param(source.to_owned()));
    let local = db::local_time(zone, &format!("{answer}::timestamptz"), sql);
    format!("CASE WHEN answer_is_time({answer}) THEN {local} END")
}

fn decimal(text: &str) -> Option<String> {
    let exponent = text.split_once(['e', 'E']).map_or(Some(0), |(_, exponent)| exponent.parse::<i32>().ok())?;
    let bounded = text.len() <= MAX_NUMBER_CHARS && (-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent);
    (bounded && text.parse::<serde_json::Number>().is_ok()).then(|| text.to_owned())
}
