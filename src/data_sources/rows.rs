//! Searching the rows of a data source.

use std::sync::Arc;

use crate::access::{ItemKind, Privilege};
use crate::auth::Viewer;
use crate::db::sql;
use crate::error::{Error, Result};
use crate::forms::reading;
use crate::forms::record::With;
use crate::ids::{DataSourceId, FormId, ItemId};
use crate::page::{Page, PageRequest};
use crate::templates::versions::{self, Version};
use crate::text::{self, fold};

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
    matching(viewer, source, search, request).await
}

/// The choices of a LOOKUP field, for whoever may fill out its template. Nothing if the template is hidden.
/// A form that the viewer has started keeps the fields of its own version.
pub async fn options(
    viewer: &Viewer,
    template: ItemId,
    form: Option<FormId>,
    field_key: &str,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Option<Page<DataRow>>> {
    viewer.require(Privilege::FormCreate)?;
    let Some(item) = viewer.directory().item(ItemKind::Template, template) else { return Ok(None) };
    let Some(facts) = item.template.as_ref().filter(|_| viewer.access().can_fill(item)) else {
        let refusal = Error::forbidden("This takes being allowed to fill out the template.");
        return if viewer.sight().await?.item(ItemKind::Template, template).is_some() {
            Err(refusal)
        } else {
            Ok(None)
        };
    };
    let version = match form {
        Some(form) => {
            let form = reading::find(viewer, form, With::NoAnswers).await?.map(|whole| whole.form);
            form.filter(|form| form.author == viewer.id() && form.template_no == facts.number)
                .map(|form| form.version())
        }
        None => Version::latest(facts),
    };
    let Some(version) = version else { return Ok(None) };
    let fields = versions::fields(viewer, version).await?;
    let source = fields.iter().find(|field| field.key == field_key).and_then(|field| field.data_source_id);
    let source =
        source.ok_or_else(|| Error::bad_input("fieldKey", "The template has no LOOKUP field with that key."))?;
    matching(viewer, source, search, request).await.map(Some)
}

/// The rows that hold every word of the search, in the file's order; but first one whose value is the search itself.
async fn matching(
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
    let tx = viewer.app().db.snapshot(viewer.tenant_id()).await?;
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
