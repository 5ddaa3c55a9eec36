//! The date or time of a form that a report's period is about.

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::span::Span;
use crate::conditions::expressions::expression;
use crate::conditions::sources::Sources;
use crate::db::Sql;
use crate::support::error::{Error, Result};
use crate::templates::FieldType;

const SUBMITTED_AT: &str = "$submittedAt";

/// Like a column, it keeps the label and type that its source had when it was saved.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct PeriodSource {
    pub source: String,
    pub label: String,
    field_type: FieldType,
}

impl Default for PeriodSource {
    fn default() -> Self {
        let (source, label) = (SUBMITTED_AT.to_owned(), "Submitted".to_owned());
        Self { source, label, field_type: FieldType::DateTime }
    }
}

impl PeriodSource {
    pub(in crate::reports) fn check(name: Option<&str>, sources: &Sources) -> Result<Self> {
        let source = sources.find(name.unwrap_or(SUBMITTED_AT), "periodSource")?;
        if !matches!(source.field_type, FieldType::Date | FieldType::DateTime) {
            let message =
                format!("\"{}\" is no date or time, so a period cannot be about it.", source.name);
            return Err(Error::bad_input("periodSource", message));
        }
        let (label, field_type) = (source.label.clone(), source.field_type);
        Ok(Self { source: source.name.clone(), label, field_type })
    }

    pub fn is_submission(&self) -> bool {
        self.source == SUBMITTED_AT
    }

    /// Returns the condition on `forms f`. A form that leaves the field empty is in no period.
    pub(in crate::reports) fn within(&self, span: Span, sql: &mut Sql) -> String {
        let value = expression(&self.source, self.field_type, sql);
        if self.field_type == FieldType::Date {
            return format!(
                "{value} BETWEEN {} AND {}",
                sql.param(span.first),
                sql.param(span.last)
            );
        }
        let in_span = between(&value, (span.start(), span.end()), sql);
        if self.source != "$firstSubmittedAt" {
            return in_span;
        }
        // The last submission is never before the first, and it has an index.
        format!("f.submitted_at >= {} AND {in_span}", sql.param(span.start()))
    }
}

/// Returns the condition for a time that is at or after `start`, and before `end`.
pub fn between(time: &str, (start, end): (DateTime<Utc>, DateTime<Utc>), sql: &mut Sql) -> String {
    format!("{time} >= {} AND {time} < {}", sql.param(start), sql.param(end))
}
