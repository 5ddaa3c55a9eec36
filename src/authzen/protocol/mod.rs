//! AuthZEN's endpoints, requests, responses and page tokens. There is no I/O here.

mod endpoint;
mod json;
mod paging;
mod request;
mod response;
#[cfg(test)]
mod tests;

pub use endpoint::{DISCOVERY_PATH, Endpoint, PATH, configuration};
pub use paging::Paging;
pub use request::{Batch, Entity, Fact, Request};
pub use response::{Decision, Decisions, Found, Results};
