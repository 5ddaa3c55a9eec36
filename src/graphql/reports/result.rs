//! One page of a report's rows.

use serde_json::Value;

use super::{Aggregate, DateBucket, SortOrder};
use crate::auth::Viewer;
use crate::graphql::connection::PageInfo;
use crate::graphql::enums::FieldType;
use crate::graphql::json::Json;
use crate::graphql::prelude::*;
use crate::graphql::response_budget;
use crate::reports::result::{self, ResultPage};
use crate::reports::{Column, Definition};

/// One page of a report, made from the forms that the caller may see.
#[derive(SimpleObject)]
#[graphql(complex)]
pub struct ReportResult {
    /// From left to right.
    columns: Vec<ResultColumn>,
    #[graphql(skip)]
    rows: Vec<Vec<Option<Json>>>,
    /// For each row, what `Report.forms` takes to list the forms behind it. Null unless the report is grouped.
    row_keys: Option<Vec<String>>,
    /// For each row, the id of its form. Null if the report is grouped.
    form_ids: Option<Vec<ID>>,
    #[graphql(skip)]
    totals: Option<Vec<Option<Json>>>,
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

    /// Each aggregate over all the caller's forms, with null in the other columns. Null unless the report has a totals row.
    async fn totals(&self, ctx: &Context<'_>) -> Guarded<&Vec<Option<Json>>> {
        let totals = self.totals.as_ref()?;
        let bytes = |cell: &Option<Json>| {
            response_budget::json_bytes(cell.as_ref().map_or(&Value::Null, |cell| &cell.0))
        };
        Some(response_budget::charge(ctx, || totals.iter().map(bytes).sum()).map(|()| totals))
    }
}

impl ReportResult {
    /// Reads what the request selects of the viewer's rows.
    pub async fn read(
        ctx: &Context<'_>,
        viewer: &Viewer,
        definition: &Definition,
        first: i32,
        after: Option<String>,
    ) -> Result<Self> {
        let selects = |field| ctx.look_ahead().field(field).exists();
        let mut request = page_request(ctx, first, after)?;
        request.wants_rows |= ["rows", "rowKeys", "formIds"].into_iter().any(selects);
        let wants_totals = selects("totals");
        let ResultPage { rows: page, totals } =
            Box::pin(result::page(viewer, definition, &request, wants_totals)).await?;

        let to_json = |cells: Vec<Value>| {
            Vec::from_iter(cells.into_iter().map(|cell| (!cell.is_null()).then_some(Json(cell))))
        };
        let (page_info, total_count) = (PageInfo::of(&page), page.total.try_into());
        let (rows, keys): (_, Vec<String>) =
            page.rows.into_iter().map(|(_, row)| (to_json(row.cells), row.key)).unzip();
        let (row_keys, form_ids) = if definition.is_grouped() {
            (Some(keys), None)
        } else {
            (None, Some(keys.into_iter().map(ID).collect()))
        };
        Ok(Self {
            columns: definition.columns.iter().map(ResultColumn::of).collect(),
            rows,
            row_keys,
            form_ids,
            totals: totals.map(to_json),
            total_count: total_count.unwrap_or(i32::MAX),
            page_info,
        })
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
    /// Whether a view can sort by it.
    can_sort: bool,
    /// How it sorts this result's rows.
    sort: Option<SortOrder>,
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
            can_sort: column.can_sort(),
            sort: column.spec.sort.map(Into::into),
        }
    }
}
