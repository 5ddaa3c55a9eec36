//! What a render is asked for, and what it returns.

use chrono::{DateTime, Utc};

use super::body::Body;
use super::format::{CsvStyle, FileFormat};
use crate::reports::provenance::Provenance;
use crate::support::time_zones::Zone;

/// The options of one render.
#[derive(Clone, Copy)]
pub struct RenderOptions {
    pub format: FileFormat,
    pub csv_style: CsvStyle,
    /// The zone of the period, of the buckets and of every time in the file.
    pub zone: Zone,
    /// The instant that the period counts from.
    pub at: DateTime<Utc>,
    /// In place of the report's period, the forms submitted at or after the first of these times and
    /// before the second.
    pub submitted: Option<(DateTime<Utc>, DateTime<Utc>)>,
}

/// A finished file.
pub struct Rendered {
    pub name: String,
    pub size: u64,
    pub summary: Summary,
    pub body: Body,
}

/// What is known about a file without reading it.
#[derive(Clone, Default)]
pub struct Summary {
    pub row_count: u64,
    /// The sentence in the file that says why rows are missing.
    pub cut: Option<String>,
    pub period: Option<String>,
    pub labels: Vec<String>,
    pub first_rows: Vec<Vec<String>>,
    pub provenance: Provenance,
}
