//! The kinds of value that a source can have, and how a client's values of each kind get into SQL.

use chrono::{DateTime, Datelike, NaiveDate, SecondsFormat};
use serde_json::Value;
use uuid::Uuid;

use crate::db::Sql;
use crate::templates::FieldType;

const MAX_NUMBER_CHARS: usize = 200;
const MAX_EXPONENT: i32 = 200;

/// How a source's values are held in SQL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueKind {
    Text,
    Number,
    Boolean,
    Date,
    Time,
    /// Several choices, a location or files.
    Compound,
    Id,
    /// These three are ids or numbers in SQL. Their names come from the directory, which saves a
    /// join.
    Author,
    Unit,
    Template,
}

impl ValueKind {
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
            (_, FieldType::MultipleChoice | FieldType::Location | FieldType::File) => {
                Self::Compound
            }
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

    /// Returns a client's value as text that PostgreSQL is sure to read as `sql_type`, or `None` if
    /// it is not one.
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
                // The time goes through a timestamp, because PostgreSQL refuses a fraction of a
                // leap second.
                let time = DateTime::from_timestamp_micros(time.timestamp_micros())
                    .filter(|time| in_range(time.year()))?;
                Some(time.to_rfc3339_opts(SecondsFormat::Micros, true))
            }
            (Self::Id, Value::String(text)) => Uuid::try_parse(text).ok().map(|id| id.to_string()),
            (Self::Number | Self::Boolean | Self::Date | Self::Time | Self::Id, _) => None,
            (_, value) => value.as_str().filter(|text| !text.contains('\0')).map(str::to_owned),
        }
    }

    /// Binds a literal. The sub-select makes PostgreSQL convert it once, not for each row.
    pub fn bind(self, literal: String, sql: &mut Sql) -> String {
        format!("(SELECT {}::{})", sql.param(literal), self.sql_type())
    }
}

fn decimal(text: &str) -> Option<String> {
    let exponent = text
        .split_once(['e', 'E'])
        .map_or(Some(0), |(_, exponent)| exponent.parse::<i32>().ok())?;
    let bounded =
        text.len() <= MAX_NUMBER_CHARS && (-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent);
    (bounded && text.parse::<serde_json::Number>().is_ok()).then(|| text.to_owned())
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[track_caller]
    fn assert_literal(kind: ValueKind, value: Value, expected: Option<&str>) {
        assert_eq!(kind.literal(&value).as_deref(), expected, "{value}");
    }

    #[test]
    fn a_number_keeps_its_digits_and_has_a_bounded_size() {
        assert_literal(ValueKind::Number, json!(42), Some("42"));
        assert_literal(ValueKind::Number, json!(" -1.50 "), Some("-1.50"));
        assert_literal(ValueKind::Number, json!("1e200"), Some("1e200"));
        for refused in
            [json!("1e201"), json!("1".repeat(201)), json!("NaN"), json!(""), json!(true)]
        {
            assert_literal(ValueKind::Number, refused, None);
        }
    }

    #[test]
    fn a_date_must_exist_and_be_written_in_full() {
        assert_literal(ValueKind::Date, json!("2024-02-29"), Some("2024-02-29"));
        for refused in ["2023-02-29", "2024-2-9", "0000-01-01", "today"] {
            assert_literal(ValueKind::Date, json!(refused), None);
        }
    }

    #[test]
    fn a_time_needs_an_offset_and_is_moved_to_utc() {
        assert_literal(
            ValueKind::Time,
            json!("2025-01-01T00:30:00+01:00"),
            Some("2024-12-31T23:30:00.000000Z"),
        );
        assert_literal(
            ValueKind::Time,
            json!("2016-12-31T23:59:60.5Z"),
            Some("2017-01-01T00:00:00.500000Z"),
        );
        assert_literal(ValueKind::Time, json!("2025-01-01T00:30:00"), None);
    }

    #[test]
    fn other_values_must_be_of_their_own_kind() {
        assert_literal(ValueKind::Boolean, json!(false), Some("false"));
        assert_literal(ValueKind::Boolean, json!("false"), None);
        assert_literal(ValueKind::Id, json!("not an id"), None);
        assert_literal(ValueKind::Text, json!("it's"), Some("it's"));
        assert_literal(ValueKind::Text, json!("a\0b"), None);
        assert_literal(ValueKind::Text, json!(1), None);
    }
}
