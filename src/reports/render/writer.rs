//! What the three file writers have in common. They block, so they run off the async workers.

use std::io;
use std::sync::Arc;

use chrono::DateTime;
use tempfile::SpooledTempFile;

use crate::reports::Column;
use crate::reports::cell::Cell;
use crate::support::time_zones::Zone;

/// What a file says about itself.
#[derive(Clone)]
pub struct Heading {
    pub title: String,
    pub period: Option<String>,
    /// This is the name of the unit that the reader has narrowed the report to.
    pub unit: Option<String>,
    pub at: DateTime<Zone>,
    pub labels: Vec<String>,
    pub columns: Arc<[Column]>,
}

impl Heading {
    pub fn subtitle(&self) -> String {
        let as_of =
            format!("As of {}, times in {}", self.at.format("%Y-%m-%d %H:%M"), self.at.timezone());
        let period = self.period.as_ref().map(|period| format!("Period: {period}. "));
        let unit = self.unit.as_ref().map(|unit| format!("Unit: {unit}. "));
        format!("{}{}{as_of}", period.unwrap_or_default(), unit.unwrap_or_default())
    }
}

pub trait Writer: Send {
    fn row(&mut self, cells: &[Cell]) -> io::Result<()>;

    /// Writes the totals row. It comes at most once, after all the other rows.
    fn totals(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.row(cells)
    }

    /// `cut` is the sentence that says why rows are missing.
    fn finish(self: Box<Self>, cut: Option<&str>) -> io::Result<SpooledTempFile>;
}
