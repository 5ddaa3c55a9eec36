//! Forms: filled-out templates.

mod announce;
mod answers;
pub mod approval;
pub mod approvers;
pub mod filling;
pub mod history;
mod idempotency;
pub mod listing;
pub mod lists;
mod number;
pub mod reading;
pub mod record;
mod references;
pub mod rights;
pub mod round;
mod routes;
mod status;
pub mod totals;
pub mod visibility;

pub use listing::FormHead;
pub use status::FormStatus;
