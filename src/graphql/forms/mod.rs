//! Forms in the GraphQL schema.

mod approval;
mod enums;
mod form;
mod mutation;
mod query;

pub use form::Form;
pub use mutation::FormMutation;
pub use query::{FormQuery, connection};
