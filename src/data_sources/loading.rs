//! Fills a data source from a spreadsheet, in one transaction: readers see the old rows or the new, never a mix.

use super::catalog::{self, DataSource, no_source, taken_name};
use super::contents::Contents;
use crate::access::Privilege::DataConnectionAdministrator;
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::directory::audit::{self, Event};
use crate::files::uploaded_tables::Spreadsheet;
use crate::files::{storage, uploads};
use crate::support::error::{Error, Result};
use crate::support::ids::{DataSourceId, FileId};
use crate::support::text::{self, fold};

const MAX_DATA_SOURCES: i64 = 1_000;
const ROWS_A_STATEMENT: usize = 2_000;
/// Parts the cells of a row on their way to the database. The reader lets no control character through.
const UNIT_SEPARATOR: &str = "\u{1F}";

pub async fn create(viewer: &Viewer, name: &str, file: Spreadsheet, key_column: Option<String>) -> Result<DataSource> {
    viewer.require(DataConnectionAdministrator)?;
    let (id, name, upload) = (DataSourceId::random(), text::name("name", name)?, file.upload());
    let contents = read(viewer, file, key_column).await?;

    let mut tx = viewer.begin().await?;
    let insert = sql("INSERT INTO data_sources (tenant_id, id, name, name_key) SELECT $1, $2, $3, $4
                      WHERE (SELECT count(*) FROM data_sources WHERE tenant_id = $1) < $5");
    if tx.execute(insert.bind(id).bind(name.text).bind(name.key).bind(MAX_DATA_SOURCES)).await.map_err(taken_name)? == 0
    {
        return Err(Error::limit(format!("A tenant has at most {MAX_DATA_SOURCES} data sources.")));
    }
    let source = fill(viewer, &mut tx, id, &contents, upload).await?;
    let event = Event::new("data_source.created", id, &source.name).after(source.described());
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    storage::commit_within_quota(tx).await?;
    Ok(source)
}

/// The key column stays the same unless another is named.
pub async fn replace(
    viewer: &Viewer,
    id: DataSourceId,
    file: Spreadsheet,
    key_column: Option<String>,
) -> Result<DataSource> {
    viewer.require(DataConnectionAdministrator)?;
    let (known, upload) = (catalog::find(viewer, id).await?.ok_or_else(no_source)?, file.upload());
    let contents = read(viewer, file, key_column.or(Some(known.key_column))).await?;

    let mut tx = viewer.begin().await?;
    let before = catalog::lock(&mut tx, id).await?;
    tx.execute(sql("DELETE FROM data_rows WHERE tenant_id = $1 AND source_id = $2").bind(id)).await?;
    let source = fill(viewer, &mut tx, id, &contents, upload).await?;
    let mut after = source.described();
    // Sets it apart from `before`, which it may otherwise equal though every row has changed.
    after["loadedAt"] = source.loaded_at.to_rfc3339().into();
    let event = Event::new("data_source.replaced", id, &source.name).before(before.described()).after(after);
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    if source.size > before.size {
        storage::commit_within_quota(tx).await?
    } else {
        tx.commit().await?
    }
    Ok(source)
}

async fn read(viewer: &Viewer, mut file: Spreadsheet, key_column: Option<String>) -> Result<Contents> {
    file.options.landmarks.extend(key_column.clone());
    file.read(viewer, move |table| Contents::new(table, key_column.as_deref())).await
}

async fn fill(
    viewer: &Viewer,
    tx: &mut Tx,
    id: DataSourceId,
    contents: &Contents,
    upload: Option<FileId>,
) -> Result<DataSource> {
    let Contents { table, key } = contents;
    for rows in table.rows.chunks(ROWS_A_STATEMENT) {
        let joined: Vec<String> = rows.iter().map(|row| row.cells.join(UNIT_SEPARATOR)).collect();
        let insert = sql("INSERT INTO data_rows (tenant_id, source_id, line, value, folded, cells)
                          SELECT $1, $2, line, value, folded, string_to_array(joined, $3)
                          FROM unnest($4, $5, $6, $7) AS given (line, value, folded, joined)")
        .bind(id)
        .bind(UNIT_SEPARATOR)
        .bind(Vec::from_iter(rows.iter().map(|row| row.line as i32)))
        .bind(Vec::from_iter(rows.iter().map(|row| row.cell(*key))))
        .bind(Vec::from_iter(joined.iter().map(|cells| fold(cells))))
        .bind(&joined);
        tx.execute(insert).await?;
    }
    let update = sql("UPDATE data_sources
                      SET columns = $3, key_column = $4, row_count = $5, size = $6, notes = $7, loaded_at = clock_now()
                      WHERE tenant_id = $1 AND id = $2");
    let update = update.bind(id).bind(&table.columns).bind(&table.columns[*key]).bind(table.rows.len() as i32);
    tx.execute(update.bind(contents.size()).bind(&table.notes)).await?;
    if let Some(upload) = upload {
        uploads::discard(viewer, tx, upload).await?;
    }
    catalog::lock(tx, id).await
}
