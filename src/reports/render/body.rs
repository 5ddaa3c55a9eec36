//! A finished file, read back in chunks.

use std::io::{self, Read, Seek};

use tempfile::{SpooledData, SpooledTempFile};
use tokio::io::AsyncReadExt;

use crate::support::error::{Error, Result};

/// A larger file moves from memory to the disk.
pub(super) const SPOOL_BYTES_IN_MEMORY: usize = 1 << 20;
const CHUNK_BYTES: u64 = 256 << 10;

pub struct Body(Spool);

enum Spool {
    Memory(io::Cursor<Vec<u8>>),
    /// It has no name, so it is gone when closed, also after a crash.
    Disk(tokio::fs::File),
}

impl Body {
    /// Returns the body and its size in bytes.
    pub(super) fn of(mut file: SpooledTempFile) -> io::Result<(Self, u64)> {
        let size = file.seek(io::SeekFrom::End(0))?;
        file.rewind()?;
        let spool = match file.into_inner() {
            SpooledData::InMemory(bytes) => Spool::Memory(bytes),
            SpooledData::OnDisk(file) => Spool::Disk(file.into()),
        };
        Ok((Self(spool), size))
    }

    /// Returns the next chunk, or `None` at the end. Every chunk but the last is full.
    pub async fn next_chunk(&mut self) -> Result<Option<Vec<u8>>> {
        let mut chunk = Vec::new();
        let read = match &mut self.0 {
            Spool::Memory(bytes) => {
                let left = bytes.get_ref().len() as u64 - bytes.position();
                chunk.reserve_exact(left.min(CHUNK_BYTES) as usize);
                Read::take(bytes, CHUNK_BYTES).read_to_end(&mut chunk)
            }
            Spool::Disk(file) => {
                chunk.reserve_exact(CHUNK_BYTES as usize);
                file.take(CHUNK_BYTES).read_to_end(&mut chunk).await
            }
        };
        Ok((read.map_err(Error::internal)? > 0).then_some(chunk))
    }
}
