//! Reads a stored file, either whole or as a stream of chunks.

use diesel::prelude::*;
use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};

use super::stored_file::{CHUNK_BYTES, StoredFile};
use crate::auth::Viewer;
use crate::db::schema::{file_chunks, files};
use crate::db::{Db, Tx};
use crate::support::error::{Error, Result};
use crate::support::ids::{FileId, TenantId};

/// A file whose first chunk has been read.
#[derive(Queryable, Selectable)]
#[diesel(table_name = files)]
pub struct Download {
    #[diesel(embed)]
    pub file: StoredFile,
    #[diesel(column_name = head)]
    first_chunk: Vec<u8>,
}

#[derive(QueryableByName)]
#[diesel(table_name = file_chunks)]
struct Chunk {
    bytes: Vec<u8>,
}

pub async fn open(tx: &mut Tx, id: FileId) -> Result<Option<Download>> {
    let query = files::table.find((tx.tenant(), id)).select(Download::as_select());
    tx.fetch_optional(query).await
}

/// Reads the whole file into memory.
pub async fn read(tx: &mut Tx, id: FileId) -> Result<Option<(StoredFile, Vec<u8>)>> {
    let Some(download) = open(tx, id).await? else { return Ok(None) };
    let Download { file, first_chunk: mut bytes } = download;
    let size = file.size as usize;
    if bytes.len() < size {
        bytes.reserve_exact(size - bytes.len());
        let query = file_chunks::table
            .filter(file_chunks::tenant_id.eq(tx.tenant()))
            .filter(file_chunks::file_id.eq(id))
            .order(file_chunks::number)
            .select(file_chunks::bytes);
        let mut rows = tx.stream(query).await?;
        while let Some(row) = rows.try_next().await? {
            bytes.extend(row.read::<Chunk>()?.bytes);
        }
    }
    // Bytes are missing if the file was deleted between the two statements.
    Ok((bytes.len() == size).then_some((file, bytes)))
}

impl Download {
    /// Streams the file. Each chunk is a query of its own, so a slow client holds no connection.
    pub fn into_chunks(self, viewer: &Viewer) -> BoxStream<'static, Result<Vec<u8>>> {
        let db = viewer.services().db.clone();
        let (tenant, id) = (viewer.tenant_id(), self.file.id);
        let count = (self.file.size as usize).div_ceil(CHUNK_BYTES) as i32;
        let read = move |number| read_chunk(db.clone(), tenant, id, number);
        let other_chunks = stream::iter(1..count).then(read);
        stream::iter([Ok(self.first_chunk)]).chain(other_chunks).boxed()
    }
}

async fn read_chunk(db: Db, tenant: TenantId, file: FileId, number: i32) -> Result<Vec<u8>> {
    let query = file_chunks::table.find((tenant, file, number)).select(file_chunks::bytes);
    let mut chunks: Vec<Vec<u8>> = db.fetch_all(tenant, query).await?;
    chunks.pop().ok_or_else(|| Error::not_found("file"))
}
