//! Forms, which are filled-out templates.
//!
//! Start with `form` for the types, `saving` for the way from a draft to a submission, and
//! `approval` for what follows.

mod answers;
pub mod approval;
pub mod approval_state;
pub mod approvers;
pub mod attachments;
pub mod filter;
mod filtered_statements;
mod form;
pub mod history;
mod idempotency;
mod index;
mod input;
pub mod lookups;
pub mod newest_first;
mod notify;
mod page_plan;
pub mod permissions;
pub mod permitted;
pub mod personal_lists;
pub mod reading;
mod references;
pub mod replacement;
pub mod saving;
mod status;
mod summary;
mod totals;
pub mod visibility;
pub mod visible_list;
pub mod voiding;

pub use form::{Form, LoadAnswers};
pub use index::purge_old_changes;
pub use input::FormInput;
pub use status::{FormSet, FormStatus};
pub use summary::FormSummary;
