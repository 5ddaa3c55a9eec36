//! Stores files inside the caller's transaction, so a file exists exactly when what refers to it
//! does.

use std::slice;

use diesel::prelude::*;

use super::stored_file::{CHUNK_BYTES, FileKind, StoredFile};
use crate::db::schema::{file_chunks, files};
use crate::db::{Tx, sql};
use crate::support::error::Result;
use crate::support::ids::{FileId, UserId};

pub struct NewFile<'a> {
    pub name: &'a str,
    pub content_type: &'a str,
    pub bytes: &'a [u8],
}

/// Stores the files and returns them in the same order.
///
/// One statement stores all the first chunks, and each further chunk costs one more.
pub async fn store_many(
    tx: &mut Tx,
    kind: FileKind,
    files: &[NewFile<'_>],
) -> Result<Vec<StoredFile>> {
    let describe = |new: &NewFile| with_new_id(new.name, new.content_type, new.bytes.len());
    let stored: Vec<_> = files.iter().map(describe).collect();
    let first_chunks = files.iter().map(|new| &new.bytes[..new.bytes.len().min(CHUNK_BYTES)]);
    insert(tx, kind, None, &stored, first_chunks.collect()).await?;
    for (new, file) in files.iter().zip(&stored) {
        for (number, chunk) in (0..).zip(new.bytes.chunks(CHUNK_BYTES)).skip(1) {
            insert_chunk(tx, file.id, number, chunk).await?;
        }
    }
    Ok(stored)
}

pub async fn delete(tx: &mut Tx, ids: &[FileId]) -> Result<u64> {
    let rows = files::table.filter(files::tenant_id.eq(tx.tenant())).filter(files::id.eq_any(ids));
    Ok(tx.execute(diesel::delete(rows)).await? as u64)
}

/// Stores a file of any size while holding only one chunk of it in memory.
pub struct FileWriter {
    kind: FileKind,
    owner: Option<UserId>,
    file: StoredFile,
    chunk: Vec<u8>,
    chunks_written: i32,
}

impl FileWriter {
    pub fn new(kind: FileKind, name: &str, content_type: &str) -> Self {
        let file = with_new_id(name, content_type, 0);
        Self { kind, owner: None, file, chunk: Vec::new(), chunks_written: 0 }
    }

    pub(super) fn owned_by(self, owner: UserId) -> Self {
        Self { owner: Some(owner), ..self }
    }

    pub async fn write(&mut self, tx: &mut Tx, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            if self.chunk.len() == CHUNK_BYTES {
                self.flush(tx).await?;
            }
            let room = CHUNK_BYTES - self.chunk.len();
            let (fitting, rest) = bytes.split_at(bytes.len().min(room));
            self.chunk.extend_from_slice(fitting);
            self.file.size += fitting.len() as i64;
            bytes = rest;
        }
        Ok(())
    }

    pub async fn finish(mut self, tx: &mut Tx) -> Result<StoredFile> {
        self.flush(tx).await?;
        if self.chunks_written > 1 {
            let row = files::table.find((tx.tenant(), self.file.id));
            tx.execute(diesel::update(row).set(files::size.eq(self.file.size))).await?;
        }
        Ok(self.file)
    }

    async fn flush(&mut self, tx: &mut Tx) -> Result<()> {
        match self.chunks_written {
            0 => {
                insert(tx, self.kind, self.owner, slice::from_ref(&self.file), vec![&self.chunk])
                    .await?
            }
            number => insert_chunk(tx, self.file.id, number, &self.chunk).await?,
        }
        self.chunks_written += 1;
        self.chunk.clear();
        Ok(())
    }
}

fn with_new_id(name: &str, content_type: &str, size: usize) -> StoredFile {
    let (name, content_type) = (name.to_owned(), content_type.to_owned());
    StoredFile { id: FileId::random(), name, size: size as i64, content_type }
}

async fn insert(
    tx: &mut Tx,
    kind: FileKind,
    owner: Option<UserId>,
    files: &[StoredFile],
    first_chunks: Vec<&[u8]>,
) -> Result<()> {
    if files.is_empty() {
        return Ok(());
    }
    // This is raw SQL because `unnest` inserts any number of rows with one prepared statement.
    let statement =
        sql("INSERT INTO files (tenant_id, kind, owner_id, id, name, content_type, size, head)
                         SELECT $1, $2, $3, * FROM unnest($4, $5, $6, $7, $8)")
        .bind(kind)
        .bind(owner)
        .bind(Vec::from_iter(files.iter().map(|file| file.id)))
        .bind(Vec::from_iter(files.iter().map(|file| file.name.as_str())))
        .bind(Vec::from_iter(files.iter().map(|file| file.content_type.as_str())))
        .bind(Vec::from_iter(files.iter().map(|file| file.size)))
        .bind(first_chunks);
    tx.execute(statement).await.map(drop)
}

async fn insert_chunk(tx: &mut Tx, file: FileId, number: i32, bytes: &[u8]) -> Result<()> {
    let chunk = (
        file_chunks::tenant_id.eq(tx.tenant()),
        file_chunks::file_id.eq(file),
        file_chunks::number.eq(number),
        file_chunks::bytes.eq(bytes),
    );
    tx.execute(diesel::insert_into(file_chunks::table).values(chunk)).await.map(drop)
}
