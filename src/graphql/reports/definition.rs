//! Columns and conditions, as given and as read back.

use super::{Aggregate, DateBucket, Operator, SortOrder};
use crate::conditions::{self, ConditionSpec};
use crate::graphql::json::Json;
use crate::graphql::prelude::*;
use crate::reports::{self, ColumnSpec};

/// One column of a report. When any column aggregates, the other columns group.
#[derive(InputObject)]
pub struct ColumnInput {
    /// A field's key, or one of $id, $template, $author, $businessUnit, $status, $submittedAt and $firstSubmittedAt.
    source: String,
    /// The heading. Without it, one is made from the source's label.
    label: Option<String>,
    /// What to make of each group's forms.
    aggregate: Option<Aggregate>,
    /// For a date or a time, the span to round it down to.
    bucket: Option<DateBucket>,
    /// Sorts the rows by this column. Several count from left to right.
    sort: Option<SortOrder>,
}

pub fn column_specs(inputs: Vec<ColumnInput>) -> Vec<ColumnSpec> {
    let spec = |input: ColumnInput| ColumnSpec {
        source: input.source,
        label: input.label,
        aggregate: input.aggregate.map(Into::into),
        bucket: input.bucket.map(Into::into),
        sort: input.sort.map(Into::into),
    };
    inputs.into_iter().map(spec).collect()
}

/// A column as it was saved, fit to be sent back as a ColumnInput.
#[derive(SimpleObject)]
pub struct ReportColumn {
    /// A field's key, or a fact of the form such as $author.
    source: String,
    /// Null when the heading is made from the source's label.
    label: Option<String>,
    /// What it makes of each group's forms.
    aggregate: Option<Aggregate>,
    /// The span that it rounds a date or a time down to.
    bucket: Option<DateBucket>,
    /// How it sorts the rows.
    sort: Option<SortOrder>,
}

impl From<&reports::Column> for ReportColumn {
    fn from(column: &reports::Column) -> Self {
        let spec = column.spec.clone();
        Self {
            source: spec.source,
            label: spec.label,
            aggregate: spec.aggregate.map(Into::into),
            bucket: spec.bucket.map(Into::into),
            sort: spec.sort.map(Into::into),
        }
    }
}

/// A test that a form must meet.
#[derive(InputObject)]
pub struct ConditionInput {
    /// A field's key, or one of $id, $template, $author, $businessUnit, $status, $submittedAt and $firstSubmittedAt.
    source: String,
    /// How to compare.
    operator: Operator,
    /// Of the source's type, and a list for IN. A template, author or unit is given by id or by name.
    value: Option<Json>,
}

/// An absent list is an empty one.
pub fn condition_specs(inputs: Option<Vec<ConditionInput>>) -> Vec<ConditionSpec> {
    let spec = |ConditionInput { source, operator, value }| ConditionSpec {
        source,
        operator: operator.into(),
        value: value.map(|json| json.0).unwrap_or_default(),
    };
    inputs.into_iter().flatten().map(spec).collect()
}

/// A condition as it was saved, fit to be sent back as a ConditionInput.
#[derive(SimpleObject)]
pub struct Condition {
    /// A field's key, or a fact of the form such as $author.
    source: String,
    /// How it compares.
    operator: Operator,
    /// Null for IS_EMPTY and IS_NOT_EMPTY.
    value: Option<Json>,
}

impl From<&conditions::Condition> for Condition {
    fn from(condition: &conditions::Condition) -> Self {
        let ConditionSpec { source, operator, value } = condition.spec.clone();
        Self { source, operator: operator.into(), value: (!value.is_null()).then_some(Json(value)) }
    }
}
