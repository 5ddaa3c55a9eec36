//! Fills a data source from a spreadsheet, in one transaction: readers see the old rows or the new,
//! never a mix.

use diesel::prelude::*;
use diesel::sql_types::{Text, Uuid};

use super::catalog::{self, DataSource};
use super::contents::Contents;
use crate::access::Privilege::DataConnectionAdministrator;
use crate::auth::Viewer;
use crate::db::functions::clock_now;
use crate::db::schema::{data_rows, data_sources};
use crate::db::{Tx, sql};
use crate::directory::audit::{self, Event};
use crate::files::uploaded_tables::Spreadsheet;
use crate::files::{storage, uploads};
use crate::support::error::{Error, Result};
use crate::support::ids::{DataSourceId, FileId};
use crate::support::text::{self, Name, fold};

const MAX_DATA_SOURCES: i64 = 1_000;
const ROWS_PER_STATEMENT: usize = 2_000;
/// This separates a row's cells on their way to the database. The spreadsheet reader lets no
/// control character through.
const UNIT_SEPARATOR: &str = "\u{1F}";

pub async fn create(
    viewer: &Viewer,
    name: &str,
    file: Spreadsheet,
    key_column: Option<String>,
) -> Result<DataSource> {
    viewer.require(DataConnectionAdministrator)?;
    let id = DataSourceId::random();
    let name = text::name("name", name)?;
    let upload = file.upload();
    let contents = read(viewer, file, key_column).await?;

    let mut tx = viewer.begin().await?;
    insert_empty(&mut tx, id, name).await?;
    let source = fill(viewer, &mut tx, id, &contents, upload).await?;
    let event = Event::new("data_source.created", id, &source.name).after(source.audit_details());
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    storage::commit_within_quota(tx).await?;
    Ok(source)
}

/// Replaces all columns and rows. The key column stays the same unless another is named.
pub async fn replace(
    viewer: &Viewer,
    id: DataSourceId,
    file: Spreadsheet,
    key_column: Option<String>,
) -> Result<DataSource> {
    viewer.require(DataConnectionAdministrator)?;
    let current = catalog::find(viewer, id).await?.ok_or_else(catalog::not_found)?;
    let upload = file.upload();
    let contents = read(viewer, file, key_column.or(Some(current.key_column))).await?;

    let mut tx = viewer.begin().await?;
    let before = catalog::lock(&mut tx, id).await?;
    let old_rows = data_rows::table
        .filter(data_rows::tenant_id.eq(tx.tenant()))
        .filter(data_rows::source_id.eq(id));
    tx.execute(diesel::delete(old_rows)).await?;
    let source = fill(viewer, &mut tx, id, &contents, upload).await?;
    let mut after = source.audit_details();
    // Without the time, `after` could equal `before` even though every row has changed.
    after["loadedAt"] = source.loaded_at.to_rfc3339().into();
    let event = Event::new("data_source.replaced", id, &source.name)
        .before(before.audit_details())
        .after(after);
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    if source.size > before.size {
        storage::commit_within_quota(tx).await?
    } else {
        tx.commit().await?
    }
    Ok(source)
}

async fn read(
    viewer: &Viewer,
    mut file: Spreadsheet,
    key_column: Option<String>,
) -> Result<Contents> {
    file.options.expected_columns.extend(key_column.clone());
    file.read(viewer, move |table| Contents::new(table, key_column.as_deref())).await
}

/// Inserts a source with no rows, unless the tenant already has as many sources as it may.
async fn insert_empty(tx: &mut Tx, id: DataSourceId, name: Name) -> Result<()> {
    let existing = data_sources::table.filter(data_sources::tenant_id.eq(tx.tenant()));
    let has_room = existing.count().single_value().lt(MAX_DATA_SOURCES);
    let row = diesel::select((
        tx.tenant().into_sql::<Uuid>(),
        id.into_sql::<Uuid>(),
        name.text.into_sql::<Text>(),
        name.key.into_sql::<Text>(),
    ));
    let columns =
        (data_sources::tenant_id, data_sources::id, data_sources::name, data_sources::name_key);
    let insert =
        diesel::insert_into(data_sources::table).values(row.filter(has_room)).into_columns(columns);
    if tx.execute(insert).await.map_err(catalog::explain_duplicate_name)? == 0 {
        return Err(Error::limit(format!("A tenant has at most {MAX_DATA_SOURCES} data sources.")));
    }
    Ok(())
}

/// Stores the rows of a source that has none, and deletes the upload that they came from.
async fn fill(
    viewer: &Viewer,
    tx: &mut Tx,
    id: DataSourceId,
    contents: &Contents,
    upload: Option<FileId>,
) -> Result<DataSource> {
    let Contents { table, key_index } = contents;
    for rows in table.rows.chunks(ROWS_PER_STATEMENT) {
        let joined: Vec<String> = rows.iter().map(|row| row.cells.join(UNIT_SEPARATOR)).collect();
        // This is raw SQL because `unnest` inserts any number of rows with one prepared statement.
        let insert = sql("INSERT INTO data_rows (tenant_id, source_id, line, value, folded, cells)
                          SELECT $1, $2, line, value, folded, string_to_array(joined, $3)
                          FROM unnest($4, $5, $6, $7) AS given (line, value, folded, joined)")
        .bind(id)
        .bind(UNIT_SEPARATOR)
        .bind(Vec::from_iter(rows.iter().map(|row| row.line as i32)))
        .bind(Vec::from_iter(rows.iter().map(|row| row.cell(*key_index))))
        .bind(Vec::from_iter(joined.iter().map(|cells| fold(cells))))
        .bind(&joined);
        tx.execute(insert).await?;
    }
    let update = diesel::update(data_sources::table.find((tx.tenant(), id))).set((
        data_sources::columns_.eq(&table.columns),
        data_sources::key_column.eq(&table.columns[*key_index]),
        data_sources::row_count.eq(table.rows.len() as i32),
        data_sources::size.eq(contents.size()),
        data_sources::notes.eq(&table.notes),
        data_sources::loaded_at.eq(clock_now()),
    ));
    tx.execute(update).await?;
    if let Some(upload) = upload {
        uploads::discard(viewer, tx, upload).await?;
    }
    catalog::lock(tx, id).await
}
