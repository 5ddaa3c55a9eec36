//! The rows of a scan, stored so that a reader finds theirs without passing everyone else's.
//!
//! Rows arrive in the report's order, each with its *rank* in that order. The rows of one group share
//! a rank. They are cut into blocks of a size that is easy to hold, and within a block they are
//! sorted by template and unit. A short list of segments says where in the block each template's
//! units are.

use std::borrow::Cow;
use std::io;
use std::ops::{Range, RangeInclusive};

use super::encoding::{Reader, put_bytes};
use super::spool::Spool;
use crate::forms::visibility::FormViewFilter;

const BLOCK_BYTES: usize = 2 << 20;
const SEGMENT_BYTES: u64 = 2 << 10;

#[derive(Default)]
pub struct Blocks {
    spool: Spool,
    blocks: Vec<Block>,
    /// The rows of the unfinished block, and their contents.
    waiting: Vec<Waiting>,
    contents: Vec<u8>,
}

struct Block {
    ranks: Range<u64>,
    segments: Box<[Segment]>,
}

struct Segment {
    template_no: i32,
    units: RangeInclusive<i32>,
    bytes: Range<u64>,
}

struct Waiting {
    origin: (i32, i32),
    rank: u64,
    content: Range<usize>,
}

pub struct StoredRow<'a> {
    pub template_no: i32,
    pub unit_no: i32,
    pub rank: u64,
    pub content: Reader<'a>,
}

/// The segments of one block that hold something for a reader.
pub struct VisibleBlock<'a> {
    pub ranks: Range<u64>,
    view: &'a FormViewFilter,
    pieces: Vec<(i32, Cow<'a, [u8]>)>,
}

impl Blocks {
    pub fn bytes(&self) -> u64 {
        self.spool.len()
    }

    /// Adds a row, whose rank must be no lower than any before it.
    pub fn push(&mut self, origin: (i32, i32), rank: u64, content: &[u8]) -> io::Result<()> {
        let start = self.contents.len();
        self.contents.extend(content);
        self.waiting.push(Waiting { origin, rank, content: start..self.contents.len() });
        if self.contents.len() + size_of_val(&*self.waiting) < BLOCK_BYTES {
            return Ok(());
        }
        self.finish_block()
    }

    /// Stores the rows that are waiting. Only stored rows can be read.
    pub fn finish_block(&mut self) -> io::Result<()> {
        let (mut rows, contents) =
            (std::mem::take(&mut self.waiting), std::mem::take(&mut self.contents));
        let Some((first, last)) = rows.first().zip(rows.last()) else { return Ok(()) };
        let ranks = first.rank..last.rank + 1;
        rows.sort_unstable_by_key(|row| row.origin);

        let mut bytes = Vec::with_capacity(contents.len() + 12 * rows.len());
        let mut segments = Vec::<Segment>::new();
        for Waiting { origin: (template_no, unit_no), rank, content } in rows {
            let start = self.spool.len() + bytes.len() as u64;
            bytes.extend(unit_no.to_le_bytes());
            bytes.extend(((rank - ranks.start) as u32).to_le_bytes());
            put_bytes(&mut bytes, &contents[content]);
            let end = self.spool.len() + bytes.len() as u64;
            match segments.last_mut() {
                Some(last)
                    if last.template_no == template_no
                        && start - last.bytes.start < SEGMENT_BYTES =>
                {
                    last.units = *last.units.start()..=unit_no;
                    last.bytes.end = end;
                }
                _ => segments.push(Segment {
                    template_no,
                    units: unit_no..=unit_no,
                    bytes: start..end,
                }),
            }
        }
        self.blocks.push(Block { ranks, segments: segments.into() });
        self.spool.append(bytes)
    }

    /// Reads one block at a time, in the report's order.
    pub fn visible_to<'a>(
        &'a self,
        view: &'a FormViewFilter,
    ) -> impl Iterator<Item = io::Result<VisibleBlock<'a>>> {
        self.blocks.iter().map(move |block| {
            let is_visible =
                |part: &&Segment| view.includes_any(part.template_no, part.units.clone());
            let mut ranges = Vec::<(i32, Range<u64>)>::new();
            for Segment { template_no, bytes, .. } in block.segments.iter().filter(is_visible) {
                match ranges.last_mut() {
                    Some((number, last)) if number == template_no && last.end == bytes.start => {
                        last.end = bytes.end;
                    }
                    _ => ranges.push((*template_no, bytes.clone())),
                }
            }
            let read = |(template_no, range)| Ok((template_no, self.spool.read(range)?));
            let pieces = ranges.into_iter().map(read).collect::<io::Result<_>>()?;
            Ok(VisibleBlock { ranks: block.ranks.clone(), view, pieces })
        })
    }
}

impl VisibleBlock<'_> {
    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    /// Passes on the rows that the reader may see, by template and unit. Returns `None` if the bytes
    /// are damaged, or `each` does.
    #[inline]
    pub fn for_each<'a>(&'a self, mut each: impl FnMut(StoredRow<'a>) -> Option<()>) -> Option<()> {
        for &(template_no, ref piece) in &self.pieces {
            let mut rest = Reader(piece);
            while !rest.0.is_empty() {
                let unit_no = i32::from_le_bytes(rest.array()?);
                let rank = self.ranks.start + u64::from(u32::from_le_bytes(rest.array()?));
                let content = Reader(rest.bytes()?);
                if self.view.includes(template_no, unit_no) {
                    each(StoredRow { template_no, unit_no, rank, content })?;
                }
            }
        }
        Some(())
    }
}

#[cfg(test)]
mod tests;
