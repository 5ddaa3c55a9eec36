//! Searches the rows of a data source.

use std::sync::Arc;

use diesel::prelude::*;
use diesel::sql_types::{Array, Bool, Text};

use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::functions::coalesce;
use crate::db::schema::{data_rows, data_sources};
use crate::support::error::Result;
use crate::support::ids::DataSourceId;
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;
use crate::support::text::fold;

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
    let patterns =
        Vec::from_iter(Search::new(search)?.words().iter().map(|word| like_pattern(word)));
    let typed = search.unwrap_or_default().trim();
    let folded = fold(typed);
    let accented_patterns = Vec::from_iter(folded.split_whitespace().map(like_pattern));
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

    let searched = coalesce(data_rows::unaccented, data_rows::folded);
    // A database that is not in UTF-8 cannot take accents off, and there they must match as typed.
    let has_accents = (accented_patterns != patterns).into_sql::<Bool>();
    let matches_as_typed = has_accents.and(data_rows::folded.like(all_of(&accented_patterns)));
    let matching = data_rows::table
        .filter(data_rows::tenant_id.eq(tenant))
        .filter(data_rows::source_id.eq(source))
        .filter(searched.like(all_of(&patterns)).or(matches_as_typed));
    let has_search = (!typed.is_empty()).into_sql::<Bool>();
    let is_inexact =
        has_search.and(lower(data_rows::value).ne(&folded)).and(data_rows::value.ne(typed));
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
