use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};

use super::{CHUNK_BYTES, StoredFile};
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::FileId;

/// A file whose first chunk has been read.
pub struct Download {
    pub file: StoredFile,
    head: Vec<u8>,
}

pub async fn open(tx: &mut Tx, id: FileId) -> Result<Option<Download>> {
    let select = sql("SELECT name, size, content_type, head FROM files WHERE tenant_id = $1 AND id = $2");
    let row = tx.optional(select.bind(id)).await?;
    Ok(row.map(|(name, size, content_type, head)| Download { file: StoredFile { id, name, size, content_type }, head }))
}

/// The whole file in memory.
pub async fn read(tx: &mut Tx, id: FileId) -> Result<Option<(StoredFile, Vec<u8>)>> {
    let Some(Download { file, head: mut bytes }) = open(tx, id).await? else { return Ok(None) };
    let size = file.size as usize;
    if bytes.len() < size {
        bytes.reserve_exact(size - bytes.len());
        let select = sql("SELECT bytes FROM file_chunks WHERE tenant_id = $1 AND file_id = $2 ORDER BY number");
        let mut chunks = tx.stream(select.bind(id)).await?;
        while let Some(chunk) = chunks.try_next().await? {
            bytes.extend(chunk.get::<Vec<u8>>(0)?);
        }
    }
    // It is short if it was deleted between the two statements.
    Ok((bytes.len() == size).then_some((file, bytes)))
}

impl Download {
    /// Each chunk is a query of its own, so a slow client holds no connection.
    pub fn into_chunks(self, viewer: &Viewer) -> BoxStream<'static, Result<Vec<u8>>> {
        let (db, tenant, id) = (viewer.services().db.clone(), viewer.tenant_id(), self.file.id);
        let count = (self.file.size as usize).div_ceil(CHUNK_BYTES) as i32;
        let rest = stream::iter(1..count).then(move |number| {
            let db = db.clone();
            async move {
                let select = sql("SELECT bytes FROM file_chunks WHERE tenant_id = $1 AND file_id = $2 AND number = $3");
                let mut rows: Vec<(Vec<u8>,)> = db.read(tenant, select.bind(id).bind(number)).await?;
                rows.pop().map(|(bytes,)| bytes).ok_or_else(|| Error::not_found("file"))
            }
        });
        stream::iter([Ok(self.head)]).chain(rest).boxed()
    }
}
