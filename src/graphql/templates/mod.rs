//! Templates in the GraphQL schema.

mod field;
mod mutation;
mod query;
mod template;

pub use field::{Choice, Field};
pub use mutation::TemplateMutation;
pub use query::TemplateQuery;
pub use template::Template;
