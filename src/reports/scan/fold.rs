//! Makes one reader's rows from a scan.

use std::ops::ControlFlow;

use super::blocks::{Blocks, StoredRow};
use super::encoding::{Reader, damaged};
use super::layout::{Layout, Measures};
use super::origins::Origins;
use crate::forms::visibility::FormViewFilter;
use crate::reports::cell::Cell;
use crate::reports::provenance::Provenance;
use crate::support::error::{Error, Result};
use crate::support::time_zones::Zone;

/// A reader whose rows need more memory than this to be sorted by an aggregate is left to
/// PostgreSQL.
const MAX_SORT_BYTES: usize = 16 << 20;
const NO_SLOT: u32 = u32::MAX;

/// It is given each row in turn, and breaks if it has no room for that row.
pub type RowSink<'a> = dyn FnMut(&[Cell]) -> Result<ControlFlow<()>> + 'a;

pub struct Fold<'a> {
    pub blocks: &'a Blocks,
    pub origins: &'a Origins,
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
        let provenance = if flow.is_break() {
            taken.sort_unstable();
            self.provenance_of(&taken)?
        } else {
            self.origins.visible_to(self.view)?
        };
        Ok(Some(Folded { provenance, totals }))
    }

    /// Merges the visible rows of each rank, and passes the groups on in the order of their ranks.
    fn groups(
        &self,
        each: &mut dyn FnMut(Group) -> Result<ControlFlow<()>>,
    ) -> Result<ControlFlow<()>> {
        let empty = self.layout.no_measures();
        // A block's last group can go on in the next block, so it waits here.
        let mut open: Option<(u64, Vec<_>, Vec<u8>)> = None;
        for block in self.blocks.visible_to(self.view) {
            let block = block.map_err(Error::internal)?;
            if block.is_empty() {
                continue;
            }
            // Each rank that the reader sees gets a slot, with the group's measures and other cells.
            let mut slots = vec![NO_SLOT; (block.ranks.end - block.ranks.start) as usize];
            let (mut measures, mut stored) = (Vec::new(), Vec::new());
            let of_slot =
                |slot: u32| slot as usize * empty.len()..(slot as usize + 1) * empty.len();
            let merged = block.for_each(|mut row| {
                let slot = slots.get_mut((row.rank - block.ranks.start) as usize)?;
                let is_new = *slot == NO_SLOT;
                if is_new {
                    *slot = stored.len() as u32;
                    measures.extend_from_slice(&empty);
                }
                let _unsettled = row.content.bytes()?;
                self.layout.merge_stored(&mut measures[of_slot(*slot)], &mut row.content)?;
                if is_new {
                    stored.push(row.content.0);
                }
                Some(())
            });
            merged.ok_or_else(damaged)?;

            for (rank, slot) in block.ranks.clone().zip(slots).filter(|(_, slot)| *slot != NO_SLOT)
            {
                let (measures, stored) = (&mut measures[of_slot(slot)], stored[slot as usize]);
                if let Some((_, earlier, _)) = open.take_if(|(open, ..)| *open == rank) {
                    self.layout.merge(measures, &earlier);
                }
                if let Some((rank, measures, stored)) = open.take()
                    && each(Group { rank, measures: &measures, stored: &stored })?.is_break()
                {
                    return Ok(ControlFlow::Break(()));
                }
                if rank + 1 == block.ranks.end {
                    open = Some((rank, measures.to_vec(), stored.to_vec()));
                } else if each(Group { rank, measures, stored })?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        let last = open.map(|(rank, measures, stored)| {
            each(Group { rank, measures: &measures, stored: &stored })
        });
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

    /// Gathers the provenance of the visible rows that have these sorted ranks.
    fn provenance_of(&self, ranks: &[u64]) -> Result<Provenance> {
        let mut provenance = Provenance::default();
        for block in self.blocks.visible_to(self.view) {
            let block = block.map_err(Error::internal)?;
            if ranks.last() < Some(&block.ranks.start) {
                break;
            }
            let add = |mut row: StoredRow| {
                if ranks.binary_search(&row.rank).is_ok() {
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
