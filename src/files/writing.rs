//! Stores files inside the caller's transaction, so a file exists exactly when what refers to it does.

use super::{CHUNK_BYTES, Kind, StoredFile};
use crate::db::{Tx, sql};
use crate::support::error::Result;
use crate::support::ids::{FileId, UserId};

pub struct NewFile<'a> {
    pub name: &'a str,
    pub content_type: &'a str,
    pub bytes: &'a [u8],
}

/// One statement stores them all, and one more each chunk after a file's first. Gives them in order.
pub async fn store_many(tx: &mut Tx, kind: Kind, files: &[NewFile<'_>]) -> Result<Vec<StoredFile>> {
    let stored: Vec<_> = files.iter().map(|new| described(new.name, new.content_type, new.bytes.len())).collect();
    let heads = files.iter().map(|new| &new.bytes[..new.bytes.len().min(CHUNK_BYTES)]).collect();
    insert(tx, kind, None, &stored, heads).await?;
    for (new, file) in files.iter().zip(&stored) {
        for (number, chunk) in (0..).zip(new.bytes.chunks(CHUNK_BYTES)).skip(1) {
            insert_chunk(tx, file.id, number, chunk).await?;
        }
    }
    Ok(stored)
}

pub async fn delete(tx: &mut Tx, ids: &[FileId]) -> Result<u64> {
    let deleted = tx.execute(sql("DELETE FROM files WHERE tenant_id = $1 AND id = ANY ($2)").bind(ids)).await?;
    Ok(deleted as u64)
}

/// Stores a file of any size while holding one chunk of it.
pub struct Writer {
    kind: Kind,
    owner: Option<UserId>,
    file: StoredFile,
    chunk: Vec<u8>,
    chunks_written: i32,
}

impl Writer {
    pub fn new(kind: Kind, name: &str, content_type: &str) -> Self {
        Self { kind, owner: None, file: described(name, content_type, 0), chunk: Vec::new(), chunks_written: 0 }
    }

    pub(super) fn owned_by(self, owner: UserId) -> Self {
        Self { owner: Some(owner), ..self }
    }

    pub async fn write(&mut self, tx: &mut Tx, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            if self.chunk.len() == CHUNK_BYTES {
                self.flush(tx).await?;
            }
            let (fitting, rest) = bytes.split_at(bytes.len().min(CHUNK_BYTES - self.chunk.len()));
            self.chunk.extend_from_slice(fitting);
            self.file.size += fitting.len() as i64;
            bytes = rest;
        }
        Ok(())
    }

    pub async fn finish(mut self, tx: &mut Tx) -> Result<StoredFile> {
        self.flush(tx).await?;
        if self.chunks_written > 1 {
            let update = sql("UPDATE files SET size = $3 WHERE tenant_id = $1 AND id = $2");
            tx.execute(update.bind(self.file.id).bind(self.file.size)).await?;
        }
        Ok(self.file)
    }

    async fn flush(&mut self, tx: &mut Tx) -> Result<()> {
        match self.chunks_written {
            0 => insert(tx, self.kind, self.owner, std::slice::from_ref(&self.file), vec![&self.chunk]).await?,
            number => insert_chunk(tx, self.file.id, number, &self.chunk).await?,
        }
        self.chunks_written += 1;
        self.chunk.clear();
        Ok(())
    }
}

fn described(name: &str, content_type: &str, size: usize) -> StoredFile {
    StoredFile { id: FileId::random(), name: name.to_owned(), size: size as i64, content_type: content_type.to_owned() }
}

async fn insert(tx: &mut Tx, kind: Kind, owner: Option<UserId>, files: &[StoredFile], heads: Vec<&[u8]>) -> Result<()> {
    if files.is_empty() {
        return Ok(());
    }
    let statement = sql("INSERT INTO files (tenant_id, kind, owner_id, id, name, content_type, size, head)
                         SELECT $1, $2, $3, * FROM unnest($4, $5, $6, $7, $8)")
    .bind(kind)
    .bind(owner)
    .bind(Vec::from_iter(files.iter().map(|file| file.id)))
    .bind(Vec::from_iter(files.iter().map(|file| file.name.as_str())))
    .bind(Vec::from_iter(files.iter().map(|file| file.content_type.as_str())))
    .bind(Vec::from_iter(files.iter().map(|file| file.size)))
    .bind(heads);
    tx.execute(statement).await.map(drop)
}

async fn insert_chunk(tx: &mut Tx, file: FileId, number: i32, bytes: &[u8]) -> Result<()> {
    let statement = sql("INSERT INTO file_chunks (tenant_id, file_id, number, bytes) VALUES ($1, $2, $3, $4)");
    tx.execute(statement.bind(file).bind(number).bind(bytes)).await.map(drop)
}
