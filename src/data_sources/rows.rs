//! Searches the rows of a data source.

use std::sync::Arc;

use diesel::prelude::*;
use diesel::sql_types::{Array, Bool, Text};

use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::schema::{data_rows, data_sources};
use crate::support::error::Result;
use crate::support::ids::DataSourceId;
use crate::support::paging::{Page, PageRequest};
use crate::support::text::{self, fold};

define_sql_function! {
    fn lower(text: Text) -> Text;
}

define_sql_function! {
    /// Makes `column.like(all_of(patterns))` mean `column LIKE ALL (patterns)`.
    #[sql_name = "ALL"]
    fn all_of(patterns: Array<Text>) -> Text;
}

pub struct DataRow {
    pub value: String,
    pub cells: Vec<String>,
    pub columns: Arc<Vec<String>>,
}

#[derive(Queryable)]
struct Match {
    /// This is true if there is a search and the row's value is not exactly that search.
    is_inexact: bool,
    line: i32,
    value: String,
    cells: Vec<String>,
}

pub async fn rows(
    viewer: &Viewer,
    source: DataSourceId,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<DataRow>> {
    viewer.require(Privilege::DataConnectionAdministrator)?;
    matching_rows(viewer, source, search, request).await
}

/// Returns the rows that contain every word of the search, in the file's order. A row whose value
/// equals the search comes first.
///
/// The caller has checked that the viewer may read this source.
pub async fn matching_rows(
    viewer: &Viewer,
    source: DataSourceId,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<DataRow>> {
    let search = fold(&text::prose("search", search.unwrap_or_default(), text::MAX_NAME_CHARS)?);
    let patterns: Vec<String> = search.split_whitespace().map(like_pattern).collect();
    let (after_inexact, after_line): (bool, i32) = request.after("dataRows")?.unwrap_or_default();

    // One snapshot makes the columns and the rows come from the same load. The queries are planned
    // for their values, so that with no search the page comes straight off the index.
    let tenant = viewer.tenant_id();
    let tx = viewer.services().db.snapshot(tenant).await?;
    let mut tx = tx.with_setting("plan_cache_mode = force_custom_plan");

    let shape = data_sources::table
        .find((tenant, source))
        .select((data_sources::columns_, data_sources::row_count));
    let (columns, row_count): (Vec<String>, i32) =
        tx.fetch_optional(shape).await?.unwrap_or_default();

    let matching = data_rows::table
        .filter(data_rows::tenant_id.eq(tenant))
        .filter(data_rows::source_id.eq(source))
        .filter(data_rows::folded.like(all_of(&patterns)));
    let has_search = (!search.is_empty()).into_sql::<Bool>();
    let is_inexact = has_search.and(lower(data_rows::value).ne(&search));
    let is_later_line = is_inexact.eq(after_inexact).and(data_rows::line.gt(after_line));
    let query = matching
        .filter(is_inexact.gt(after_inexact).or(is_later_line))
        .select((is_inexact, data_rows::line, data_rows::value, data_rows::cells))
        .order((is_inexact, data_rows::line))
        .limit(request.limit());
    let rows: Vec<Match> = if request.wants_rows { tx.fetch_all(query).await? } else { Vec::new() };
    let must_count = request.wants_total && !patterns.is_empty();
    let total =
        if must_count { tx.fetch_one(matching.count()).await? } else { i64::from(row_count) };

    let columns = Arc::new(columns);
    let page = request.page("dataRows", rows, total, |row| (row.is_inexact, row.line));
    Ok(page.map(|Match { value, cells, .. }| DataRow { value, cells, columns: columns.clone() }))
}

/// Returns the LIKE pattern for a text that contains `word`.
fn like_pattern(word: &str) -> String {
    let escaped = word.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_");
    format!("%{escaped}%")
}
