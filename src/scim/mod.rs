//! SCIM 2.0 (RFC 7643 and RFC 7644), by which a company's directory provisions users and groups.
//!
//! `protocol` is the standard alone, with no I/O. `users` and `groups` map it to the directory,
//! through the same functions as GraphQL.

mod departments;
pub mod groups;
mod protocol;
mod search;
pub mod settings;
pub mod status;
pub mod users;

pub use protocol::{Failure, Query, ScimType, discovery};
pub use search::search;
