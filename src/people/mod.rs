//! People in from a spreadsheet, and who holds what out to one.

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
