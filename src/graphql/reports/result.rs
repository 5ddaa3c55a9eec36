//! One page of a report's rows.

use serde_json::Value;

use super::{Aggregate, DateBucket};
use crate::graphql::connection::PageInfo;
use crate::graphql::enums::FieldType;
use crate::graphql::json::Json;
use crate::graphql::prelude::*;
use crate::graphql::response_budget;
use crate::reports::{Column, Definition};
use crate::support::paging::Page;

/// One page of a report, made from the forms that the caller may see.
#[derive(SimpleObject)]
#[graphql(complex)]
pub struct ReportResult {
    /// From left to right.
    columns: Vec<ResultColumn>,
    #[graphql(skip)]
    rows: Vec<Vec<Option<Json>>>,
    /// How many rows the whole report has for the caller.
    total_count: i32,
    /// Where the page stands in the report.
    page_info: PageInfo,
}

#[async_graphql::ComplexObject]
impl ReportResult {
    /// A cell for each column, written as a form's answers are. An empty one is null.
    async fn rows(&self, ctx: &Context<'_>) -> Result<&Vec<Vec<Option<Json>>>> {
        let cells = self.rows.iter().flatten().flatten();
        response_budget::charge(ctx, || {
            cells.map(|cell| response_budget::json_bytes(&cell.0)).sum()
        })
        .map(|()| &self.rows)
    }
}

impl ReportResult {
    pub fn of(definition: &Definition, page: Page<Vec<Value>>) -> Self {
        let cells = |(_, row): (String, Vec<Value>)| {
            row.into_iter().map(|cell| (!cell.is_null()).then_some(Json(cell))).collect()
        };
        Self {
            columns: definition.columns.iter().map(ResultColumn::of).collect(),
            total_count: i32::try_from(page.total).unwrap_or(i32::MAX),
            page_info: PageInfo::of(&page),
            rows: page.rows.into_iter().map(cells).collect(),
        }
    }
}

/// The heading of a column of rows.
#[derive(SimpleObject)]
struct ResultColumn {
    /// What to show above it.
    label: String,
    /// Of its cells: NUMBER for a count, DATE for a bucket.
    #[graphql(name = "type")]
    field_type: FieldType,
    /// A field's key, or a fact of the form such as $author.
    source: String,
    /// Null for a column that groups, and in a report that does not.
    aggregate: Option<Aggregate>,
    /// The span that each cell is the first day of.
    bucket: Option<DateBucket>,
}

impl ResultColumn {
    fn of(column: &Column) -> Self {
        let (label, source) = (column.label.clone(), column.spec.source.clone());
        Self {
            label,
            source,
            field_type: column.field_type().into(),
            aggregate: column.spec.aggregate.map(Into::into),
            bucket: column.spec.bucket.map(Into::into),
        }
    }
}
