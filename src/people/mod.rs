//! Importing people from a spreadsheet, and exporting who holds which permissions to one.

mod columns;
mod groups;
mod import;
mod lookalikes;
mod plan;
mod review;
mod summary;
mod supervisors;
mod units;
mod writing;

pub use import::{Mode, import};
pub use review::AccessReview;
pub use summary::Summary;
