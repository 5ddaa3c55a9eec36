//! How one reader sorts and narrows a report. A view never adds a form to it.

use chrono::NaiveDate;

use super::{Column, SortOrder};
use crate::access::Directory;
use crate::support::error::{Error, Result};
use crate::support::ids::UnitId;

#[derive(Clone, Copy, Default)]
pub struct View {
    /// This is a column's index and its direction. It replaces the report's own sorting.
    pub sort: Option<(usize, SortOrder)>,
    /// The units below it are included.
    pub unit: Option<UnitId>,
    pub from: Option<NaiveDate>,
    pub to: Option<NaiveDate>,
}

impl View {
    pub(super) fn check(&self, columns: &[Column], directory: &Directory) -> Result<()> {
        if let Some((index, _)) = self.sort {
            let Some(column) = columns.get(index) else {
                let message = format!("The report's columns are 0 to {}.", columns.len() - 1);
                return Err(Error::bad_input("sortColumn", message));
            };
            if !column.can_sort() {
                let label = &column.label;
                let message =
                    format!("\"{label}\" holds several values, so rows cannot be sorted by it.");
                return Err(Error::bad_input("sortColumn", message));
            }
        }
        if self.unit.is_some_and(|unit| directory.unit(unit).is_none()) {
            return Err(Error::not_found("business unit").at("businessUnitId"));
        }
        if self.from.zip(self.to).is_some_and(|(from, to)| from > to) {
            return Err(Error::bad_input("to", "The last day is before the first."));
        }
        Ok(())
    }

    /// Returns the numbers of the units whose forms are kept, or `None` for all units.
    pub(super) fn unit_numbers(&self, directory: &Directory) -> Option<Vec<i32>> {
        let units = directory.units();
        let below = units.position(self.unit?).into_iter().flat_map(|top| units.subtree(top));
        Some(below.map(|unit| units.at(unit).number).collect())
    }
}
