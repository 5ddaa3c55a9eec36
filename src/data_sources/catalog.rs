//! Data sources without their rows.

use chrono::{DateTime, Utc};
use serde_json::{Value, json};

use crate::access::Privilege::{self, DataConnectionAdministrator, TemplateCreate, TemplateEdit};
use crate::auth::Viewer;
use crate::db::{FromRow, Row, Tx, sql};
use crate::directory::audit::{self, Event};
use crate::support::error::{Error, Result};
use crate::support::ids::DataSourceId;
use crate::support::paging::{Page, PageRequest};
use crate::support::text::{self, fold};

/// Whoever builds templates must be able to pick a source. Its rows stay closed to them.
pub const READERS: &[Privilege] = &[DataConnectionAdministrator, TemplateCreate, TemplateEdit];

const SELECT: &str = "SELECT id, name, name_key, columns, key_column, row_count, size, notes, loaded_at
                      FROM data_sources WHERE tenant_id = $1";

pub struct DataSource {
    pub id: DataSourceId,
    pub name: String,
    key: String,
    pub columns: Vec<String>,
    pub key_column: String,
    pub row_count: i32,
    pub size: i64,
    pub notes: Vec<String>,
    pub loaded_at: DateTime<Utc>,
}

impl FromRow for DataSource {
    fn from_row(row: Row) -> Result<Self> {
        let (id, name, key, columns, key_column, row_count, size, notes, loaded_at) = FromRow::from_row(row)?;
        Ok(Self { id, name, key, columns, key_column, row_count, size, notes, loaded_at })
    }
}

impl DataSource {
    pub(super) fn described(&self) -> Value {
        json!({ "name": self.name, "columns": self.columns, "keyColumn": self.key_column, "rowCount": self.row_count })
    }
}

pub async fn find(viewer: &Viewer, id: DataSourceId) -> Result<Option<DataSource>> {
    viewer.require_any(READERS)?;
    Ok(viewer.read(sql(format!("{SELECT} AND id = $2")).bind(id)).await?.pop())
}

/// By name.
pub async fn list(viewer: &Viewer, search: Option<&str>, request: PageRequest) -> Result<Page<DataSource>> {
    viewer.require_any(READERS)?;
    let search = fold(&text::prose("search", search.unwrap_or_default(), text::MAX_NAME_CHARS)?);
    let after: String = request.after("dataSources")?.unwrap_or_default();
    let mut tx = viewer.begin().await?;
    let page = sql(format!("{SELECT} AND strpos(name_key, $2) > 0 AND name_key > $3 ORDER BY name_key LIMIT $4"));
    let rows: Vec<DataSource> = tx.all(page.bind(&search).bind(after).bind(request.limit())).await?;
    let count = sql("SELECT count(*) FROM data_sources WHERE tenant_id = $1 AND strpos(name_key, $2) > 0");
    let (total,) = if request.wants_total { tx.one(count.bind(&search)).await? } else { (0,) };
    Ok(request.page("dataSources", rows, total, |source| source.key.clone()))
}

pub async fn rename(viewer: &Viewer, id: DataSourceId, name: &str) -> Result<DataSource> {
    viewer.require(DataConnectionAdministrator)?;
    let name = text::name("name", name)?;
    let mut tx = viewer.begin().await?;
    let before = lock(&mut tx, id).await?;
    let update = sql("UPDATE data_sources SET name = $3, name_key = $4 WHERE tenant_id = $1 AND id = $2");
    tx.execute(update.bind(id).bind(&name.text).bind(&name.key)).await.map_err(taken_name)?;
    let event = Event::new("data_source.renamed", id, &name.text).before(json!({ "name": before.name }));
    audit::record(&mut tx, Some(viewer.id()), event.after(json!({ "name": name.text }))).await?;
    tx.commit().await?;
    Ok(DataSource { name: name.text, key: name.key, ..before })
}

pub async fn delete(viewer: &Viewer, id: DataSourceId) -> Result<()> {
    viewer.require(DataConnectionAdministrator)?;
    let mut tx = viewer.begin().await?;
    // Locked first: a template that is being saved with this source holds it, and is seen once it has committed.
    let source = lock(&mut tx, id).await?;
    let users = sql("SELECT FROM templates t WHERE tenant_id = $1 AND (draft_fields @> $2 OR EXISTS (
            SELECT FROM template_versions v
            WHERE (v.tenant_id, v.template_no, v.version) = ($1, t.number, t.published_version) AND v.fields @> $2
        )) LIMIT 1");
    if tx.execute(users.bind(json!([{ "data_source_id": id }]))).await? > 0 {
        // The template may be hidden from the caller, so it goes unnamed.
        let message =
            format!("A template uses \"{}\". Take that field out and publish the template first.", source.name);
        return Err(Error::conflict(message));
    }
    tx.execute(sql("DELETE FROM data_sources WHERE tenant_id = $1 AND id = $2").bind(id)).await?;
    let event = Event::new("data_source.deleted", id, &source.name).before(source.described());
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    tx.commit().await
}

pub(super) async fn lock(tx: &mut Tx, id: DataSourceId) -> Result<DataSource> {
    tx.optional(sql(format!("{SELECT} AND id = $2 FOR UPDATE")).bind(id)).await?.ok_or_else(no_source)
}

pub(super) fn no_source() -> Error {
    Error::not_found("data source").at("id")
}

pub(super) fn taken_name(error: Error) -> Error {
    error.on_violation("data_sources_name", || Error::conflict("A data source has that name already.").at("name"))
}
