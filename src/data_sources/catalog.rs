//! Finds, lists, renames and deletes data sources. Their rows are in `rows` and `loading`.

use chrono::{DateTime, Utc};
use diesel::dsl::exists;
use diesel::prelude::*;
use serde_json::{Value, json};

use crate::access::Privilege::{self, DataConnectionAdministrator, TemplateCreate, TemplateEdit};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::functions::strpos;
use crate::db::schema::{data_sources, template_versions, templates};
use crate::directory::audit::{self, Event};
use crate::support::error::{Error, Result};
use crate::support::ids::{DataSourceId, ItemId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text::{self, fold};

/// Whoever builds templates must be able to pick a source. Its rows stay closed to them.
pub const READERS: &[Privilege] = &[DataConnectionAdministrator, TemplateCreate, TemplateEdit];

#[derive(Queryable, Selectable)]
#[diesel(table_name = data_sources)]
pub struct DataSource {
    pub id: DataSourceId,
    pub name: String,
    name_key: String,
    #[diesel(column_name = columns_)]
    pub columns: Vec<String>,
    pub key_column: String,
    pub row_count: i32,
    pub size: i64,
    pub notes: Vec<String>,
    pub loaded_at: DateTime<Utc>,
}

impl DataSource {
    /// Returns what the audit log records of the source.
    pub(super) fn audit_details(&self) -> Value {
        json!({ "name": self.name, "columns": self.columns, "keyColumn": self.key_column, "rowCount": self.row_count })
    }
}

pub async fn find(viewer: &Viewer, id: DataSourceId) -> Result<Option<DataSource>> {
    viewer.require_any(READERS)?;
    let row = data_sources::table.find((viewer.tenant_id(), id));
    viewer.fetch_optional(row.select(DataSource::as_select())).await
}

/// Lists the data sources in the order of their names.
pub async fn list(
    viewer: &Viewer,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<DataSource>> {
    viewer.require_any(READERS)?;
    let search = fold(&text::prose("search", search.unwrap_or_default(), text::MAX_NAME_CHARS)?);
    let after: String = request.after("dataSources")?.unwrap_or_default();
    let mut tx = viewer.begin().await?;
    let matching = data_sources::table
        .filter(data_sources::tenant_id.eq(tx.tenant()))
        .filter(strpos(data_sources::name_key, &search).gt(0));
    let query = matching
        .filter(data_sources::name_key.gt(after))
        .order(data_sources::name_key)
        .limit(request.limit())
        .select(DataSource::as_select());
    let rows: Vec<DataSource> = tx.fetch_all(query).await?;
    let total = if request.wants_total { tx.fetch_one(matching.count()).await? } else { 0 };
    Ok(request.page("dataSources", rows, total, |source| source.name_key.clone()))
}

pub async fn rename(viewer: &Viewer, id: DataSourceId, name: &str) -> Result<DataSource> {
    viewer.require(DataConnectionAdministrator)?;
    let name = text::name("name", name)?;
    let mut tx = viewer.begin().await?;
    let before = lock(&mut tx, id).await?;
    let update = diesel::update(data_sources::table.find((tx.tenant(), id)))
        .set((data_sources::name.eq(&name.text), data_sources::name_key.eq(&name.key)));
    tx.execute(update).await.map_err(explain_duplicate_name)?;
    let event = Event::new("data_source.renamed", id, &name.text)
        .before(json!({ "name": before.name }))
        .after(json!({ "name": name.text }));
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    tx.commit().await?;
    Ok(DataSource { name: name.text, name_key: name.key, ..before })
}

pub async fn delete(viewer: &Viewer, id: DataSourceId) -> Result<()> {
    viewer.require(DataConnectionAdministrator)?;
    let mut tx = viewer.begin().await?;
    // The lock comes first. It waits for any template that is being saved with this source, so the
    // check sees it.
    let source = lock(&mut tx, id).await?;
    if is_used_by_a_template(&mut tx, id).await? {
        // The template may be hidden from the caller, so it goes unnamed.
        let message = format!(
            "A template uses \"{}\". Take that field out and publish the template first.",
            source.name
        );
        return Err(Error::conflict(message));
    }
    tx.execute(diesel::delete(data_sources::table.find((tx.tenant(), id)))).await?;
    let event = Event::new("data_source.deleted", id, &source.name).before(source.audit_details());
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    tx.commit().await
}

/// Returns whether any template's draft or latest published version has a field that uses the
/// source.
async fn is_used_by_a_template(tx: &mut Tx, id: DataSourceId) -> Result<bool> {
    let lookup_field = json!([{ "data_source_id": id }]);
    let published_with_field = template_versions::table
        .filter(template_versions::tenant_id.eq(tx.tenant()))
        .filter(template_versions::template_no.eq(templates::number))
        .filter(template_versions::version.nullable().eq(templates::published_version))
        .filter(template_versions::fields.contains(&lookup_field));
    let query = templates::table
        .filter(templates::tenant_id.eq(tx.tenant()))
        .filter(templates::draft_fields.contains(&lookup_field).or(exists(published_with_field)))
        .select(templates::id)
        .limit(1);
    let template: Option<ItemId> = tx.fetch_optional(query).await?;
    Ok(template.is_some())
}

pub(super) async fn lock(tx: &mut Tx, id: DataSourceId) -> Result<DataSource> {
    let row = data_sources::table.find((tx.tenant(), id));
    let query = row.select(DataSource::as_select()).for_update();
    tx.fetch_optional(query).await?.ok_or_else(not_found)
}

pub(super) fn not_found() -> Error {
    Error::not_found("data source").at("id")
}

pub(super) fn explain_duplicate_name(error: Error) -> Error {
    let duplicate = || Error::conflict("A data source has that name already.").at("name");
    error.on_violation("data_sources_name", duplicate)
}
