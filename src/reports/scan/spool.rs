//! Bytes that are written once and read many times: in memory while they are few, and then on disk.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use parking_lot::Mutex;
use tokio::sync::{Semaphore, SemaphorePermit};

const MAX_BYTES_IN_MEMORY: u64 = 32 << 20;
/// All of a server's scans share this many bytes of memory.
static MEMORY: Semaphore = Semaphore::const_new(64 << 20);

#[derive(Default)]
pub struct Spool {
    /// Each piece is one `append`, with the offset at which it starts.
    in_memory: Vec<(u64, Box<[u8]>, SemaphorePermit<'static>)>,
    memory_bytes: u64,
    /// It holds what follows the bytes in memory. It has no name, so it is gone when closed.
    file: Option<Mutex<File>>,
    length: u64,
}

impl Spool {
    pub fn len(&self) -> u64 {
        self.length
    }

    pub fn append(&mut self, bytes: Vec<u8>) -> io::Result<()> {
        let start = self.length;
        self.length += bytes.len() as u64;
        let fits = self.file.is_none() && self.length <= MAX_BYTES_IN_MEMORY;
        if fits && let Ok(permit) = MEMORY.try_acquire_many(bytes.len() as u32) {
            self.in_memory.push((start, bytes.into(), permit));
            self.memory_bytes = self.length;
            return Ok(());
        }
        let file = match &mut self.file {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?.into()),
        };
        file.get_mut().write_all(&bytes)
    }

    /// Reads a range that lies within one `append`.
    pub fn read(&self, range: Range<u64>) -> io::Result<Cow<'_, [u8]>> {
        let length = (range.end - range.start) as usize;
        if let Some(file) = self.file.as_ref().filter(|_| range.start >= self.memory_bytes) {
            let (mut file, mut bytes) = (file.lock(), vec![0; length]);
            file.seek(SeekFrom::Start(range.start - self.memory_bytes))?;
            file.read_exact(&mut bytes)?;
            return Ok(bytes.into());
        }
        let piece = self.in_memory.iter().rfind(|(start, ..)| *start <= range.start);
        let bytes = piece.and_then(|(start, bytes, _)| {
            bytes.get((range.start - start) as usize..)?.get(..length)
        });
        bytes.map(Cow::Borrowed).ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_are_read_back_from_memory_and_from_disk() {
        const PIECE: u64 = 12 << 20;
        let mut spool = Spool::default();
        for fill in 0..4 {
            let mut piece = vec![fill; PIECE as usize];
            piece[5] = 100 + fill;
            spool.append(piece).unwrap();
        }
        assert_eq!((spool.memory_bytes, spool.len()), (2 * PIECE, 4 * PIECE));
        for fill in [3, 0, 2, 1] {
            let start = u64::from(fill) * PIECE;
            assert_eq!(*spool.read(start + 4..start + 7).unwrap(), [fill, 100 + fill, fill]);
        }
    }
}
