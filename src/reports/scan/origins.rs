//! Where all of a scan's forms come from. It gives the provenance of a whole file without another pass
//! over its rows.

use std::io;

use super::blocks::Blocks;
use super::encoding::damaged;
use crate::forms::visibility::FormViewFilter;
use crate::reports::provenance::{Provenance, UnitBits};
use crate::support::error::{Error, Result};

#[derive(Default)]
pub struct Origins {
    /// Only its places are used.
    all: Provenance,
    unsettled: Blocks,
}

impl Origins {
    pub fn add(&mut self, (template_no, unit_no): (i32, i32), unsettled: &[u8]) -> io::Result<()> {
        self.all.add(template_no, unit_no);
        if unsettled.is_empty() {
            return Ok(());
        }
        self.unsettled.push((template_no, unit_no), 0, unsettled)
    }

    pub fn finish(&mut self) -> io::Result<()> {
        self.all.merge_repeats();
        self.unsettled.finish_block()
    }

    pub fn bytes(&self) -> u64 {
        self.all.bytes() + self.unsettled.bytes()
    }

    pub fn visible_to(&self, view: &FormViewFilter) -> Result<Provenance> {
        let narrow = |place: &UnitBits| {
            let bits = place.bits & view.unit_bits(place.template_no, place.first_unit_no);
            (bits != 0).then_some(UnitBits { bits, ..*place })
        };
        let places = self.all.places.iter().filter_map(narrow).collect();
        let mut unsettled_forms = Vec::new();
        for block in self.unsettled.visible_to(view) {
            let gathered = block.map_err(Error::internal)?.for_each(|row| {
                unsettled_forms.extend(row.content.0);
                Some(())
            });
            gathered.ok_or_else(damaged)?;
        }
        Ok(Provenance { places, unsettled_forms })
    }
}
