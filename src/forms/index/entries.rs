//! The index itself: an entry for each form in use, in the order of submission.
//!
//! It is immutable. A change makes another index, which shares the chunks that stay the same.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use chrono::DateTime;

use super::tally::Tally;
use crate::forms::{FormStatus, FormSummary};
use crate::support::ids::{FormId, UserId};
use crate::support::metrics;

const CHUNK_ENTRIES: usize = 2_048;
/// A count tests up to two stretches entry by entry, and takes the tallies of the others.
const MAX_STRETCHES: usize = 16;
/// A stretch is sorted again after any change in it, so it stays short enough to sort in a millisecond.
const MAX_STRETCH_CHUNKS: usize = 64;
/// Most pages are of the newest forms, so only an eighth of them, and at least this many, keep their
/// details.
const MIN_DETAILED: usize = 8_192;
/// This stands for a tally that is not made yet. A form takes 4 bytes in it, and shares a total.
const TALLY_BYTES_PER_FORM: usize = 6;
/// These are the statuses of forms in use.
pub const STATUSES: [FormStatus; 4] =
    [FormStatus::Pending, FormStatus::Approved, FormStatus::Rejected, FormStatus::Completed];

/// What a search tests.
#[derive(Clone, Copy)]
pub struct Facts {
    pub template_no: u32,
    /// This is the unit's number times the number of `STATUSES`, plus the index of the status.
    pub unit_and_status: u32,
}

/// The rest of a form's summary.
#[derive(Clone, Copy)]
struct Details {
    id: FormId,
    author: UserId,
    template_version: i32,
}

#[derive(Clone, Copy)]
pub struct Entry {
    /// The time of submission, in microseconds.
    pub time: i64,
    facts: Facts,
    details: Option<Details>,
}

/// Entries from the oldest to the newest. It is never empty, and holds all the entries of an instant.
pub struct Chunk {
    pub times: Box<[i64]>,
    pub facts: Box<[Facts]>,
    details: Option<Box<[Details]>>,
}

/// All the entries within some times, which are those of several whole chunks.
pub struct Stretch {
    pub times: Range<i64>,
    length: usize,
    /// The first count that needs it fills it in.
    tally: OnceLock<Tally>,
}

#[derive(Clone, Default)]
pub struct Entries {
    /// The oldest comes first.
    pub chunks: Vec<Arc<Chunk>>,
    /// These follow one another without a gap, from the oldest chunk. The newest chunk is in none.
    pub stretches: Vec<Arc<Stretch>>,
}

/// Makes an index from entries that arrive newest first.
pub struct Builder {
    chunks: Vec<Arc<Chunk>>,
    waiting: Vec<Entry>,
    details_left: usize,
}

fn detailed_count(forms: usize) -> usize {
    (forms / 8).max(MIN_DETAILED)
}

pub fn estimated_bytes(forms: usize) -> usize {
    let details = detailed_count(forms).min(forms) * size_of::<Details>();
    forms * (size_of::<i64>() + size_of::<Facts>() + TALLY_BYTES_PER_FORM) + details
}

impl Entry {
    /// Returns `None` for a form that is not in use.
    pub fn of(form: &FormSummary) -> Option<Self> {
        let status = STATUSES.iter().position(|status| *status == form.status)?;
        let unit_and_status = (form.unit_no? as usize * STATUSES.len() + status) as u32;
        let &FormSummary { id, author, template_version, .. } = form;
        Some(Self {
            time: form.submitted_at?.timestamp_micros(),
            facts: Facts { template_no: form.template_no as u32, unit_and_status },
            details: Some(Details { id, author, template_version }),
        })
    }

    /// Returns `None` if the entry has no details.
    pub fn summary(&self) -> Option<FormSummary> {
        let Details { id, author, template_version } = self.details?;
        let unit_and_status = self.facts.unit_and_status as usize;
        Some(FormSummary {
            id,
            template_no: self.facts.template_no as i32,
            template_version,
            unit_no: Some((unit_and_status / STATUSES.len()) as i32),
            author,
            status: STATUSES[unit_and_status % STATUSES.len()],
            submitted_at: DateTime::from_timestamp_micros(self.time),
        })
    }
}

impl Chunk {
    fn of(entries: &[Entry]) -> Arc<Self> {
        metrics::record_indexed_forms(entries.len() as i64);
        Arc::new(Self {
            times: entries.iter().map(|entry| entry.time).collect(),
            facts: entries.iter().map(|entry| entry.facts).collect(),
            details: entries.iter().map(|entry| entry.details).collect(),
        })
    }

    pub fn entry(&self, index: usize) -> Entry {
        let details = self.details.as_ref().map(|details| details[index]);
        Entry { time: self.times[index], facts: self.facts[index], details }
    }

    fn without_details(&self) -> Arc<Self> {
        let entries =
            (0..self.times.len()).map(|index| Entry { details: None, ..self.entry(index) });
        Self::of(&Vec::from_iter(entries))
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        metrics::record_indexed_forms(-(self.times.len() as i64));
    }
}

impl Builder {
    pub fn for_about(forms: usize) -> Self {
        Self { chunks: Vec::new(), waiting: Vec::new(), details_left: detailed_count(forms) }
    }

    pub fn push(&mut self, mut entry: Entry) {
        let is_new_instant = self.waiting.last().is_some_and(|last| last.time != entry.time);
        if self.waiting.len() >= CHUNK_ENTRIES && is_new_instant {
            self.finish_chunk();
        }
        entry.details = entry.details.filter(|_| self.details_left > 0);
        self.waiting.push(entry);
    }

    fn finish_chunk(&mut self) {
        self.waiting.reverse();
        self.chunks.extend((!self.waiting.is_empty()).then(|| Chunk::of(&self.waiting)));
        self.details_left = self.details_left.saturating_sub(self.waiting.len());
        self.waiting.clear();
    }

    pub fn finish(mut self) -> Entries {
        self.finish_chunk();
        self.chunks.reverse();
        Entries::of(self.chunks, |_| None)
    }
}

impl Entries {
    /// `unchanged` returns the stretch of an earlier index that still holds for these times.
    fn of(
        chunks: Vec<Arc<Chunk>>,
        unchanged: impl Fn(&Range<i64>) -> Option<Arc<Stretch>>,
    ) -> Self {
        // A power of two keeps the stretches where they are while the index grows.
        let step = (chunks.len() / MAX_STRETCHES).next_power_of_two().clamp(2, MAX_STRETCH_CHUNKS);
        let stretch = |with_next: &[Arc<Chunk>]| {
            let times = with_next[0].times[0]..with_next[step].times[0];
            unchanged(&times).unwrap_or_else(|| {
                let length = with_next[..step].iter().map(|chunk| chunk.times.len()).sum();
                Arc::new(Stretch { times, length, tally: OnceLock::new() })
            })
        };
        let stretches = chunks.windows(step + 1).step_by(step).map(stretch).collect();
        Self { chunks, stretches }
    }

    /// The stretch must be one of this index's.
    pub fn tally<'a>(&self, stretch: &'a Stretch) -> &'a Tally {
        stretch.tally.get_or_init(|| {
            let before = |time| self.chunks.partition_point(|chunk| chunk.times[0] < time);
            let chunks = &self.chunks[before(stretch.times.start)..before(stretch.times.end)];
            let facts = chunks.iter().flat_map(|chunk| chunk.facts.iter());
            let forms = facts.map(|facts| (facts.template_no, facts.unit_and_status));
            Tally::of(forms, STATUSES.len() as u32)
        })
    }

    pub fn bytes(&self) -> usize {
        let of = |chunk: &Arc<Chunk>| {
            let details = chunk.details.as_deref().map_or(0, size_of_val);
            size_of_val(&*chunk.times) + size_of_val(&*chunk.facts) + details
        };
        let of_stretch = |stretch: &Arc<Stretch>| {
            stretch.tally.get().map_or(stretch.length * TALLY_BYTES_PER_FORM, Tally::bytes)
        };
        self.chunks.iter().map(of).chain(self.stretches.iter().map(of_stretch)).sum()
    }

    /// Returns the index in which each of these instants has exactly the given entries.
    pub fn with(&self, mut changed: BTreeMap<i64, Vec<Entry>>) -> Self {
        let mut chunks = self.chunks.clone();
        let mut unchanged = self.stretches.clone();
        unchanged.retain(|stretch| changed.range(stretch.times.clone()).next().is_none());
        while let Some((&newest, _)) = changed.last_key_value() {
            // An instant belongs to the last chunk that begins no later, or else to the first.
            let index = chunks.partition_point(|chunk| chunk.times[0] <= newest).saturating_sub(1);
            let own =
                changed.split_off(&if index == 0 { i64::MIN } else { chunks[index].times[0] });
            let old = chunks.get(index).map(|old| (0..old.times.len()).map(|at| old.entry(at)));
            let mut entries = Vec::from_iter(old.into_iter().flatten());
            entries.retain(|entry| !own.contains_key(&entry.time));
            entries.extend(own.into_values().flatten());
            entries.sort_by_key(|entry| entry.time);
            chunks.splice(index..chunks.len().min(index + 1), split(&entries));
        }

        let forms = chunks.iter().map(|chunk| chunk.times.len()).sum();
        let mut details_left = detailed_count(forms);
        for chunk in chunks.iter_mut().rev() {
            if details_left == 0 && chunk.details.is_some() {
                *chunk = chunk.without_details();
            }
            details_left = details_left.saturating_sub(chunk.times.len());
        }
        Self::of(chunks, |times| unchanged.iter().find(|old| old.times == *times).cloned())
    }
}

/// Cuts sorted entries into chunks. The last can be up to twice the usual size, so that a chunk which
/// grows by one entry does not shed a tiny one.
fn split(mut entries: &[Entry]) -> Vec<Arc<Chunk>> {
    let mut chunks = Vec::new();
    while !entries.is_empty() {
        let mut length = entries.len();
        if length >= 2 * CHUNK_ENTRIES {
            length = entries.partition_point(|entry| entry.time <= entries[CHUNK_ENTRIES - 1].time);
        }
        chunks.push(Chunk::of(&entries[..length]));
        entries = &entries[length..];
    }
    chunks
}
