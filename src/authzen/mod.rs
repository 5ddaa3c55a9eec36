//! The AuthZEN Authorization API 1.0, which asks the questions of `checks` and `resources` in a standard form.
//!
//! `protocol` has the messages, and knows nothing of tenants. `check` turns a message into a check.

mod built_in;
mod check;
pub mod evaluation;
mod names;
mod protocol;
pub mod search;

pub use protocol::{DISCOVERY_PATH, Endpoint, PATH, configuration};
