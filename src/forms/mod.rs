//! Forms: filled-out templates.

mod announce;
mod answers;
pub mod approval;
pub mod approval_state;
pub mod approvers;
pub mod attachments;
pub mod filling;
pub mod history;
mod idempotency;
pub mod listing;
pub mod lists;
pub mod lookups;
mod number;
mod page_plan;
pub mod reading;
pub mod record;
mod references;
pub mod rights;
mod status;
pub mod totals;
pub mod visibility;

pub use listing::FormHead;
pub use status::FormStatus;
