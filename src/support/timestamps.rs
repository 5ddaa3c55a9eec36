//! When a record was made and last changed.

use chrono::{DateTime, Utc};
use serde::Deserialize;

/// The database sets both. Either is `None` if it happened before such times were recorded.
#[derive(Clone, Copy, Debug, Default, Deserialize)]
pub struct Timestamps {
    pub created_at: Option<DateTime<Utc>>,
    pub updated_at: Option<DateTime<Utc>>,
}

impl Timestamps {
    /// Returns the times of a record whose `created_at` is read from the clock, a moment after the start of the
    /// transaction that set `updated_at`.
    pub fn since(created_at: DateTime<Utc>, updated_at: Option<DateTime<Utc>>) -> Self {
        Self { created_at: Some(created_at), updated_at: updated_at.map(|at| at.max(created_at)) }
    }
}
