//! Makes one reader's rows from a scan.

use std::ops::ControlFlow;

use super::blocks::{Blocks, StoredRow};
use super::encoding::Reader;
use super::layout::{Layout, Measures};
use crate::forms::visibility::FormViewFilter;
use crate::reports::cell::Cell;
use crate::reports::provenance::Provenance;
use crate::support::error::{Error, Result};
use crate::support::time_zones::Zone;

/// A reader whose rows need more memory than this to be sorted by an aggregate is left to
/// PostgreSQL.
const MAX_SORT_BYTES: usize = 16 << 20;
const END_OF_CHAIN: u32 = u32::MAX;

/// It is given each row in turn, and breaks if it has no room for that row.
pub type RowSink<'a> = dyn FnMut(&[Cell]) -> Result<ControlFlow<()>> + 'a;

pub struct Fold<'a> {
    pub blocks: &'a Blocks,
    pub layout: &'a Layout,
    pub view: &'a FormViewFilter,
    pub zone: Zone,
}

pub struct Folded {
    /// It covers only the rows that the sink took.
    pub provenance: Provenance,
    /// These cover all rows, unless the sink broke.
    pub totals: Vec<Cell<'static>>,
}

/// One row of the reader's result.
struct Group<'a> {
    rank: u64,
    measures: &'a Measures,
    stored: &'a [u8],
}

impl Fold<'_> {
    /// Returns `None`, before it has passed on any row, if there are too many to sort.
    pub fn run(&self, sink: &mut RowSink) -> Result<Option<Folded>> {
        let (mut taken, mut totals) = (Vec::new(), self.layout.no_measures());
        let mut write = |group: Group| {
            let cells = self.layout.cells(group.measures, Some(Reader(group.stored)), self.zone);
            let flow = sink(&cells.ok_or_else(damaged)?)?;
            if flow.is_continue() {
                taken.push(group.rank);
                self.layout.merge(&mut totals, group.measures);
            }
            Ok(flow)
        };
        let flow = if self.layout.sorts_by_aggregate() {
            let Some(flow) = self.groups_by_aggregate(&mut write)? else { return Ok(None) };
            flow
        } else {
            self.groups(&mut write)?
        };
        let totals = self.layout.cells(&totals, None, self.zone).ok_or_else(damaged)?;
        if taken.is_empty() && self.layout.is_single_row() {
            let _ = sink(&totals)?;
        }
        taken.sort_unstable();
        let provenance = self.provenance(flow.is_break().then_some(&taken))?;
        Ok(Some(Folded { provenance, totals }))
    }

    /// Merges the visible rows of each rank, and passes the groups on in the order of their ranks.
    fn groups(
        &self,
        each: &mut dyn FnMut(Group) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        // A group can go on in the next block, so it is passed on only when another begins.
        let (mut open, mut measures, mut stored) = (None, self.layout.no_measures(), Vec::new());
        for block in self.blocks.visible_to(self.view) {
            let block = block.map_err(Error::internal)?;
            if block.is_empty() {
                continue;
            }
            // Chaining the rows of each rank puts them in order without sorting.
            let mut chains = vec![END_OF_CHAIN; (block.ranks.end - block.ranks.start) as usize];
            let mut rows = Vec::new();
            let linked = block.for_each(|mut row| {
                let chain = chains.get_mut((row.rank - block.ranks.start) as usize)?;
                let _unsettled = row.content.bytes()?;
                rows.push((row.content, *chain));
                *chain = rows.len() as u32 - 1;
                Some(())
            });
            linked.ok_or_else(damaged)?;

            for (rank, mut next) in block.ranks.clone().zip(chains) {
                while let Some(&(mut content, following)) = rows.get(next as usize) {
                    let begins_group = open != Some(rank);
                    if begins_group && let Some(rank) = open.replace(rank) {
                        if each(Group { rank, measures: &measures, stored: &stored })?.is_break() {
                            return Ok(ControlFlow::Break(()));
                        }
                        measures.fill(None);
                    }
                    self.layout.merge_stored(&mut measures, &mut content).ok_or_else(damaged)?;
                    if begins_group {
                        content.0.clone_into(&mut stored);
                    }
                    next = following;
                }
            }
        }
        let last = open.map(|rank| each(Group { rank, measures: &measures, stored: &stored }));
        last.unwrap_or(Ok(ControlFlow::Continue(())))
    }

    fn groups_by_aggregate(
        &self,
        each: &mut dyn FnMut(Group) -> Result<ControlFlow<()>>,
    ) -> Result<Option<ControlFlow<()>>> {
        let (mut all, mut bytes) = (Vec::new(), 0);
        let gathered = self.groups(&mut |Group { rank, measures, stored }| {
            let kept = (self.layout.sort_keys(measures), rank, measures.to_vec(), stored.to_vec());
            bytes +=
                size_of_val(&kept) + size_of_val(&*kept.0) + size_of_val(measures) + stored.len();
            all.push(kept);
            Ok(if bytes > MAX_SORT_BYTES {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        if gathered.is_break() {
            return Ok(None);
        }
        // The sort is stable, so ties stay in the order of the grouping columns.
        all.sort_by(|left, right| self.layout.compare(&left.0, &right.0));
        for (_, rank, measures, stored) in &all {
            if each(Group { rank: *rank, measures, stored })?.is_break() {
                return Ok(Some(ControlFlow::Break(())));
            }
        }
        Ok(Some(ControlFlow::Continue(())))
    }

    /// Gathers the provenance of the visible rows, or only of those with these sorted ranks.
    fn provenance(&self, only: Option<&Vec<u64>>) -> Result<Provenance> {
        let mut provenance = Provenance::default();
        for block in self.blocks.visible_to(self.view) {
            let block = block.map_err(Error::internal)?;
            if only.is_some_and(|ranks| ranks.last() < Some(&block.ranks.start)) {
                break;
            }
            let add = |mut row: StoredRow| {
                if only.is_none_or(|ranks| ranks.binary_search(&row.rank).is_ok()) {
                    provenance.add(row.template_no, row.unit_no);
                    provenance.unsettled_forms.extend(row.content.bytes()?);
                }
                Some(())
            };
            block.for_each(add).ok_or_else(damaged)?;
        }
        Ok(provenance)
    }
}

fn damaged() -> Error {
    Error::internal("a scan's stored rows are damaged")
}
