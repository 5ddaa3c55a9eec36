//! Searching the rows of a data source.

use std::sync::Arc;

use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::sql;
use crate::support::error::Result;
use crate::support::ids::DataSourceId;
use crate::support::paging::{Page, PageRequest};
use crate::support::text::{self, fold};

pub struct DataRow {
    pub value: String,
    pub cells: Vec<String>,
    pub columns: Arc<Vec<String>>,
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

/// The rows that hold every word of the search, in the file's order; but first one whose value is the search itself.
///
/// The caller has checked that the viewer may read this source.
pub async fn matching_rows(
    viewer: &Viewer,
    source: DataSourceId,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<DataRow>> {
    const MATCHING: &str = "FROM data_rows WHERE tenant_id = $1 AND source_id = $2 AND folded LIKE ALL ($3)";
    const INEXACT: &str = "($4 <> '' AND lower(value) <> $4)";
    let search = fold(&text::prose("search", search.unwrap_or_default(), text::MAX_NAME_CHARS)?);
    let pattern = |word: &str| format!("%{}%", word.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_"));
    let patterns: Vec<String> = search.split_whitespace().map(pattern).collect();
    let (after_inexact, after_line): (bool, i32) = request.after("dataRows")?.unwrap_or_default();

    // One snapshot, so that columns and rows are of the same load. Planned for its values, so that with no search the
    // page comes straight off the index.
    let tx = viewer.services().db.snapshot(viewer.tenant_id()).await?;
    let mut tx = tx.with_setting("plan_cache_mode = force_custom_plan");
    let about = sql("SELECT columns, row_count FROM data_sources WHERE tenant_id = $1 AND id = $2");
    let (columns, row_count): (Vec<String>, i32) = tx.optional(about.bind(source)).await?.unwrap_or_default();
    let page = sql(format!(
        "SELECT {INEXACT}, line, value, cells {MATCHING} AND ({INEXACT} > $5 OR ({INEXACT} = $5 AND line > $6))
         ORDER BY 1, 2 LIMIT $7"
    ));
    let page =
        page.bind(source).bind(&patterns).bind(&search).bind(after_inexact).bind(after_line).bind(request.limit());
    let rows: Vec<(bool, i32, String, Vec<String>)> = if request.wants_rows { tx.all(page).await? } else { Vec::new() };
    let (total,) = if request.wants_total && !patterns.is_empty() {
        tx.one(sql(format!("SELECT count(*) {MATCHING}")).bind(source).bind(&patterns)).await?
    } else {
        (i64::from(row_count),)
    };
    let columns = Arc::new(columns);
    let page = request.page("dataRows", rows, total, |row| (row.0, row.1));
    Ok(page.map(|(_, _, value, cells)| DataRow { value, cells, columns: columns.clone() }))
}
