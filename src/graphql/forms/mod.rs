//! Forms in the GraphQL schema.

mod approval;
mod enums;
mod form;
mod listed;
mod mutation;
mod query;

pub use form::Form;
pub use listed::ListedForm;
pub use mutation::FormMutation;
pub use query::{FormQuery, connection};
