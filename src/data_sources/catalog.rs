//! Finds, lists, renames and deletes data sources. Their rows are in `rows` and `loading`.

use chrono::{DateTime, Utc};
use diesel::dsl::exists;
use diesel::prelude::*;
use serde_json::{Value, json};

use crate::access::Privilege::{self, DataConnectionAdministrator, TemplateCreate, TemplateEdit};
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::{data_sources, template_versions, templates};
use crate::directory::audit::{self, Event};
use crate::support::error::{Error, Result};
use crate::support::ids::{DataSourceId, ItemId};
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;
use crate::support::text;

/// Whoever builds templates must be able to pick a source. Its rows stay closed to them.
pub const READERS: &[Privilege] = &[DataConnectionAdministrator, TemplateCreate, TemplateEdit];

#[derive(Queryable, Selectable)]
#[diesel(table_name = data_sources)]
pub struct DataSource {
    pub id: DataSourceId,
    pub name: String,
    #[diesel(column_name = columns_)]
    pub columns: Vec<String>,
    pub key_column: String,
    pub row_count: i32,
    pub size: i64,
    pub notes: Vec<String>,
    pub loaded_at: DateTime<Utc>,
    pub created_at: Option<DateTime<Utc>>,
    pub updated_at: Option<DateTime<Utc>>,
}

impl DataSource {
    /// Returns what the audit log records of the source.
    pub(super) fn audit_details(&self) -> Value {
        json!({ "name": self.name, "columns": self.columns, "keyColumn": self.key_column, "rowCount": self.row_count })
    }
}

pub async fn find(viewer: &Viewer, id: DataSourceId) -> Result<Option<DataSource>> {
    Ok(find_all(viewer, &[id]).await?.pop())
}

/// Returns those of the data sources that exist, in no order.
pub async fn find_all(viewer: &Viewer, ids: &[DataSourceId]) -> Result<Vec<DataSource>> {
    viewer.require_any(READERS)?;
    load(&mut viewer.begin().await?, ids).await
}

async fn load(tx: &mut Tx, ids: &[DataSourceId]) -> Result<Vec<DataSource>> {
    let query = data_sources::table
        .filter(data_sources::tenant_id.eq(tx.tenant()))
        .filter(data_sources::id.eq_any(ids))
        .select(DataSource::as_select());
    tx.fetch_all(query).await
}

pub async fn list(
    viewer: &Viewer,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<DataSource>> {
    viewer.require_any(READERS)?;
    let search = Search::new(search)?;
    let mut tx = viewer.services().db.snapshot(viewer.tenant_id()).await?;
    let all = data_sources::table.filter(data_sources::tenant_id.eq(tx.tenant())).select((
        data_sources::id,
        data_sources::name_key,
        data_sources::created_at,
        data_sources::updated_at,
    ));
    let page = request.page_of_headings("dataSources", tx.fetch_all(all).await?, &search)?;
    let sources = load(&mut tx, &page.ids()).await?;
    Ok(page.filled_with(sources, |source| source.id.uuid()))
}

pub async fn rename(viewer: &Viewer, id: DataSourceId, name: &str) -> Result<DataSource> {
    viewer.require(DataConnectionAdministrator)?;
    let name = text::name("name", name)?;
    let mut tx = viewer.begin().await?;
    let before = lock(&mut tx, id).await?;
    let update = diesel::update(data_sources::table.find((tx.tenant(), id)))
        .set((data_sources::name.eq(&name.text), data_sources::name_key.eq(&name.key)))
        .returning(DataSource::as_returning());
    let after = tx.fetch_one(update).await.map_err(explain_duplicate_name)?;
    let event = Event::new("data_source.renamed", id, &name.text)
        .before(json!({ "name": before.name }))
        .after(json!({ "name": name.text }));
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    tx.commit().await?;
    Ok(after)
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
