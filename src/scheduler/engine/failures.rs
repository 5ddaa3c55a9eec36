//! Why a file was not made, and how often and how soon it is tried again.

use chrono::TimeDelta;

use super::claim::Claim;
use crate::support::error::{Code, Error};

#[derive(Clone, Copy)]
pub enum Failure {
    Report,
    Database,
    StorageFull,
    /// Too many workers in a row claimed the run and saved nothing.
    WorkersLost,
}

impl Failure {
    pub fn log_and_classify(claim: &Claim, error: &Error) -> Self {
        tracing::warn!(tenant = %claim.tenant, run = %claim.run, cause = error.message, "a report's file was not made");
        if error.code == Code::Unavailable { Self::Database } else { Self::Report }
    }

    /// Returns the text that administrators read. It never holds an error's own text, which could
    /// quote a row.
    pub fn reason(self) -> &'static str {
        match self {
            Self::Report | Self::Database | Self::WorkersLost => {
                "The report could not be made. The server's log has the cause."
            }
            Self::StorageFull => "The tenant's storage is full.",
        }
    }

    pub fn max_attempts(self) -> i32 {
        match self {
            Self::Report | Self::StorageFull => 3,
            // A restart is not the report's fault, but a statement that always times out looks the
            // same.
            Self::Database => 10,
            Self::WorkersLost => 1,
        }
    }
}

/// Returns how long to wait before trying deliveries again, given how often they had failed before
/// this batch.
pub fn retry_delay(earlier_attempts: i32) -> TimeDelta {
    TimeDelta::seconds(if earlier_attempts == 0 { 5 } else { 30 })
}
