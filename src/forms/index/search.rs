//! Finds and counts the entries that a viewer may see and a filter lets through.

use std::ops::Range;

use chrono::{DateTime, Utc};

use super::entries::{Chunk, Entries, Entry, Facts, STATUSES};
use super::tally::{Tally, Total};
use crate::access::{Directory, Scope};
use crate::forms::FormSummary;
use crate::forms::filter::FormFilter;
use crate::forms::newest_first::{self, Cursor};
use crate::forms::visibility::FormViewFilter;

/// A page among more forms of one instant than this is left to PostgreSQL.
const MAX_TIES: usize = 2_000;
/// No scope is this wide.
const EXCLUDED: u8 = u8::MAX;

/// It makes the test of a `FormViewFilter`, with the units and statuses of the filter folded in.
pub struct Search<'a> {
    held_scopes: &'a [u8],
    /// This is indexed by `Facts::unit_and_status`. Its last entries stand for all higher units.
    needed_scopes: Vec<u8>,
    times: Range<i64>,
}

pub enum Found {
    Forms(Vec<FormSummary>),
    /// The page is among the forms that were submitted at these instants.
    At(Vec<DateTime<Utc>>),
    GaveUp,
}

impl<'a> Search<'a> {
    /// The filter's templates must already be in `view`. Returns `None` if the filter tests something
    /// that the index does not hold.
    pub fn new(
        view: &'a FormViewFilter,
        filter: &FormFilter,
        directory: &Directory,
    ) -> Option<Self> {
        if filter.authors.is_some() || !filter.answer_conditions.is_empty() || filter.names_voided()
        {
            return None;
        }
        let mut by_unit = view.needed_scopes.clone();
        if let Some(units) = &filter.units {
            by_unit = vec![EXCLUDED; directory.units().number_bound() + 1];
            for number in units.iter().filter_map(|id| Some(directory.unit(*id)?.number as usize)) {
                by_unit[number] =
                    *view.needed_scopes.get(number).unwrap_or(&(Scope::Organization as u8));
            }
        }
        // With an entry for every unit, a test hardly ever needs the slow way to the last ones.
        let units = by_unit.len().max(directory.units().number_bound() + 1);
        by_unit.resize(units, by_unit.last().copied().unwrap_or(EXCLUDED));
        let is_wanted =
            STATUSES.map(|status| filter.statuses.as_ref().is_none_or(|all| all.contains(&status)));
        let by_status = |need| is_wanted.map(|is_wanted| if is_wanted { need } else { EXCLUDED });
        let needed_scopes = by_unit.into_iter().flat_map(by_status).collect();
        let times = filter.since.map_or(i64::MIN, microseconds)
            ..filter.until.map_or(i64::MAX, microseconds);
        Some(Self { held_scopes: &view.held_scopes, needed_scopes, times })
    }

    fn test(&self) -> impl Fn(&Facts) -> bool + Copy {
        let (held, needed) = (self.held(), self.needed());
        // Which entries pass cannot be predicted, so the test has no branch.
        move |facts| held(facts.template_no) >= needed(facts.unit_and_status)
    }

    fn held(&self) -> impl Fn(u32) -> u8 + Copy {
        let (held, last_template) = (self.held_scopes, self.held_scopes.len() - 1);
        move |template_no| held[(template_no as usize).min(last_template)]
    }

    fn needed(&self) -> impl Fn(u32) -> u8 + Copy {
        let (needed, last_unit) = (&*self.needed_scopes, self.needed_scopes.len() - STATUSES.len());
        move |index| match needed.get(index as usize) {
            Some(need) => *need,
            None => needed[last_unit + index as usize % STATUSES.len()],
        }
    }

    pub async fn count(&self, entries: &Entries) -> i64 {
        let Range { start, end } = self.times;
        let (mut count, mut counted) = (0, None);
        for stretch in &entries.stretches {
            if stretch.times.start < start || stretch.times.end > end {
                continue;
            }
            count += self.count_tally(entries.tally(stretch));
            counted.get_or_insert(stretch.times.clone()).end = stretch.times.end;
            tokio::task::consume_budget().await;
        }
        let rest =
            counted.map_or([start..end, end..end], |done| [start..done.start, done.end..end]);
        for times in rest {
            for (chunk, range) in chunks_within(entries, times) {
                count += self.count_each(&chunk.facts[range]);
                tokio::task::consume_budget().await;
            }
        }
        count as i64
    }

    // Inlined into a future, these loops would keep their variables in memory.
    #[inline(never)]
    fn count_tally(&self, tally: &Tally) -> usize {
        let (held, needed) = (self.held(), self.needed());
        let usual = &self.needed_scopes[self.needed_scopes.len() - STATUSES.len()..];
        let visible = |total: &Total| {
            total.forms * u32::from(held(total.template_no) >= usual[usize::from(total.status)])
        };
        let mut count = tally.totals.iter().map(visible).sum::<u32>() as usize;
        for (unit_and_status, templates) in tally.by_unit_and_status() {
            let (own, usual) =
                (needed(unit_and_status), usual[unit_and_status as usize % STATUSES.len()]);
            if own != usual {
                // The totals are wrong about the forms of which a scope between the two is held.
                let (lowest, span) = (own.min(usual), own.abs_diff(usual));
                let is_between = |number: &&u32| held(**number).wrapping_sub(lowest) < span;
                let wrong = templates.iter().filter(is_between).count();
                count = if own < usual { count + wrong } else { count - wrong };
            }
        }
        count
    }

    #[inline(never)]
    fn count_each(&self, facts: &[Facts]) -> usize {
        let test = self.test();
        facts.iter().filter(|facts| test(facts)).count()
    }

    /// Finds the newest `limit` forms after the cursor. It gives up once it has tested `patience`
    /// entries.
    pub async fn newest(
        &self,
        entries: &Entries,
        after: Option<Cursor>,
        limit: usize,
        patience: usize,
    ) -> Found {
        // Forms of the cursor's own instant can be on either side of it, so they are not counted.
        let cursor_time = after.map_or(i64::MAX, |(time, _)| microseconds(time));
        let times = self.times.start..self.times.end.min(cursor_time.saturating_add(1));
        let (test, mut found, mut missing, mut tested) =
            (self.test(), Vec::<Entry>::new(), limit, 0);
        for (chunk, mut range) in chunks_within(entries, times) {
            tested += range.len();
            while let Some(offset) = chunk.facts[range.clone()].iter().rposition(test) {
                range.end = range.start + offset;
                let entry = chunk.entry(range.end);
                found.push(entry);
                if found.len() > limit + MAX_TIES {
                    return Found::GaveUp;
                }
                missing = missing.saturating_sub(usize::from(entry.time < cursor_time));
                if missing == 0 {
                    // Ids order the forms of one instant, so all of the last instant are needed.
                    range.start = chunk.times.partition_point(|time| *time < entry.time);
                }
            }
            if missing == 0 {
                break;
            }
            if tested > patience {
                return Found::GaveUp;
            }
            tokio::task::consume_budget().await;
        }
        if let Some(forms) = found.iter().map(Entry::summary).collect() {
            return Found::Forms(newest_first::page(forms, after, limit));
        }
        let instant = |entry: &Entry| DateTime::from_timestamp_micros(entry.time);
        Found::At(found.iter().filter_map(instant).collect())
    }
}

/// Returns the chunks that can hold these times, newest first, each with the range of its entries that do.
fn chunks_within(
    entries: &Entries,
    times: Range<i64>,
) -> impl Iterator<Item = (&Chunk, Range<usize>)> {
    let end = entries.chunks.partition_point(|chunk| chunk.times[0] < times.end);
    let start = entries.chunks[..end].partition_point(|chunk| chunk.times[0] <= times.start);
    entries.chunks[start.saturating_sub(1)..end].iter().enumerate().rev().map(
        move |(index, chunk)| {
            let before = |bound: i64| chunk.times.partition_point(|time| *time < bound);
            // Only the first and the last chunk can reach past the times.
            let is_last = start.saturating_sub(1) + index + 1 == end;
            let to = if is_last { before(times.end) } else { chunk.times.len() };
            (&**chunk, if index == 0 { before(times.start).min(to) } else { 0 }..to)
        },
    )
}

/// PostgreSQL is sent times in whole microseconds too.
fn microseconds(time: DateTime<Utc>) -> i64 {
    time.timestamp_micros()
}

#[cfg(test)]
mod tests;
