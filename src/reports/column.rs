//! A report's columns.

use serde::{Deserialize, Serialize};

use crate::conditions::sources::{Source, Sources};
use crate::conditions::{ValueKind, enum_name, enum_name_list};
use crate::support::error::{Error, Result};
use crate::support::text;
use crate::templates::FieldType;

const MAX_COLUMNS: usize = 100;

/// What a column makes of the forms of each group. Unanswered fields are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum Aggregate {
    /// Counts the forms that answer the source. On `$id`, that is all of them.
    Count,
    Sum,
    /// The mean has 6 decimal places, or 2 more than the answers have.
    Average,
    Min,
    Max,
}

/// Turns a date or a time into the first day of the span that it falls in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum DateBucket {
    Day,
    /// A week starts on the tenant's first day of the week.
    Week,
    Month,
    Quarter,
    Year,
}

/// The direction in which a column sorts the rows. Empty cells come last either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
pub enum SortOrder {
    Ascending,
    Descending,
}

/// A column as a client gives it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ColumnSpec {
    pub source: String,
    pub label: Option<String>,
    pub aggregate: Option<Aggregate>,
    pub bucket: Option<DateBucket>,
    pub sort: Option<SortOrder>,
}

/// A checked column. It keeps the label and type that its source had then, so it no longer needs
/// the template.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Column {
    pub spec: ColumnSpec,
    pub label: String,
    pub(super) source_type: FieldType,
}

impl DateBucket {
    /// Returns the word that both people and `date_trunc` use for it.
    pub(super) fn word(self) -> String {
        enum_name(&self).to_lowercase()
    }
}

impl Column {
    pub(super) fn check_all(specs: Vec<ColumnSpec>, sources: &Sources) -> Result<Vec<Self>> {
        text::bounded_list("columns", specs.len(), MAX_COLUMNS)?;
        if specs.is_empty() {
            return Err(Error::bad_input("columns", "Choose at least one column."));
        }
        specs
            .into_iter()
            .enumerate()
            .map(|(index, spec)| Self::check(spec, index, sources))
            .collect()
    }

    fn check(spec: ColumnSpec, index: usize, sources: &Sources) -> Result<Self> {
        let field = |part: &str| format!("columns.{index}.{part}");
        let source = sources.find(&spec.source, &field("source"))?;
        let name = &source.name;
        if let Some(aggregate) =
            spec.aggregate.filter(|aggregate| !aggregates(source).contains(aggregate))
        {
            let (aggregate, allowed) = (enum_name(&aggregate), enum_name_list(aggregates(source)));
            let message =
                format!("{aggregate} does not apply to \"{name}\", which takes {allowed}.");
            return Err(Error::bad_input(field("aggregate"), message));
        }
        if spec.bucket.is_some() && !can_bucket(source) {
            return Err(Error::bad_input(
                field("bucket"),
                format!("\"{name}\" is no date or time, so it has no buckets."),
            ));
        }
        if spec.bucket.is_some() && spec.aggregate.is_some() {
            return Err(Error::bad_input(
                field("bucket"),
                "A column has a bucket or an aggregate, not both.",
            ));
        }
        if spec.sort.is_some() && spec.aggregate.is_none() && !can_sort(source) {
            let message =
                format!("\"{name}\" holds several values, so rows cannot be sorted by it.");
            return Err(Error::bad_input(field("sort"), message));
        }
        let given = spec.label.as_deref().filter(|label| !label.trim().is_empty());
        let given =
            given.map(|label| text::name("label", label).map_err(|error| error.at(field("label"))));
        let spec = ColumnSpec {
            source: name.clone(),
            label: given.transpose()?.map(|label| label.text),
            ..spec
        };
        let label = spec.label.clone().unwrap_or_else(|| default_label(&spec, source));
        Ok(Self { spec, label, source_type: source.field_type })
    }

    /// Returns the type of the column's cells.
    pub fn field_type(&self) -> FieldType {
        match (self.spec.aggregate, self.spec.bucket) {
            (Some(Aggregate::Count), _) => FieldType::Number,
            (_, Some(_)) => FieldType::Date,
            _ => self.source_type,
        }
    }

    pub fn can_sort(&self) -> bool {
        self.kind() != ValueKind::Compound
    }

    pub(super) fn is_aggregate(&self) -> bool {
        self.spec.aggregate.is_some()
    }

    pub(super) fn kind(&self) -> ValueKind {
        match self.spec.aggregate {
            Some(Aggregate::Count) => ValueKind::Number,
            _ => ValueKind::of(&self.spec.source, self.field_type()),
        }
    }
}

fn default_label(spec: &ColumnSpec, source: &Source) -> String {
    let label = &source.label;
    match (spec.aggregate, spec.bucket) {
        (Some(Aggregate::Count), _) if source.kind() == ValueKind::Id => "Forms".to_owned(),
        (Some(Aggregate::Count), _) => format!("Count of {label}"),
        (Some(Aggregate::Sum), _) => format!("Sum of {label}"),
        (Some(Aggregate::Average), _) => format!("Average of {label}"),
        (Some(Aggregate::Min), _) => format!("Minimum of {label}"),
        (Some(Aggregate::Max), _) => format!("Maximum of {label}"),
        (None, Some(bucket)) => format!("{label} ({})", bucket.word()),
        (None, None) => label.clone(),
    }
}

/// Returns the aggregates that a column of this source can have.
pub fn aggregates(source: &Source) -> &'static [Aggregate] {
    use Aggregate::*;
    match source.kind() {
        ValueKind::Number => &[Count, Sum, Average, Min, Max],
        ValueKind::Date | ValueKind::Time => &[Count, Min, Max],
        _ => &[Count],
    }
}

pub fn can_bucket(source: &Source) -> bool {
    matches!(source.kind(), ValueKind::Date | ValueKind::Time)
}

pub fn can_sort(source: &Source) -> bool {
    source.kind() != ValueKind::Compound
}
