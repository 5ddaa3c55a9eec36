//! What the three file writers have in common. They block, so they run off the async workers.

use std::io;

use chrono::DateTime;
use tempfile::SpooledTempFile;

use crate::reports::cell::Cell;
use crate::support::time_zones::Zone;

/// What a file says about itself.
#[derive(Clone)]
pub struct Heading {
    pub title: String,
    pub period: Option<String>,
    pub at: DateTime<Zone>,
    pub labels: Vec<String>,
}

impl Heading {
    pub fn subtitle(&self) -> String {
        let as_of =
            format!("As of {}, times in {}", self.at.format("%Y-%m-%d %H:%M"), self.at.timezone());
        match &self.period {
            Some(period) => format!("Period: {period}. {as_of}"),
            None => as_of,
        }
    }
}

pub trait Writer: Send {
    fn row(&mut self, cells: &[Cell]) -> io::Result<()>;

    /// `cut` is the sentence that says why rows are missing.
    fn finish(self: Box<Self>, cut: Option<&str>) -> io::Result<SpooledTempFile>;
}
