//! What a render is asked for, and what it returns.

use chrono::{DateTime, Utc};

use super::body::Body;
use super::format::FileFormat;
use crate::support::time_zones::Zone;

/// The options of one render.
#[derive(Clone, Copy)]
pub struct RenderOptions {
    pub format: FileFormat,
    /// The zone of the period, of the buckets and of every time in the file.
    pub zone: Zone,
    /// The instant that the period counts from.
    pub at: DateTime<Utc>,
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
    /// The template and unit numbers of the forms in the file, sorted. Whoever may view them all
    /// may see the file.
    pub required_access: Vec<(i32, i32)>,
    /// The concatenated ids of its pending and rejected forms. Any of them can become a draft,
    /// which is hidden.
    pub unsettled_forms: Vec<u8>,
}
