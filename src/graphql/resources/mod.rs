//! An application's own objects in the API.

mod checks;
mod mutation;
mod query;
mod resource;
mod rows;

pub use checks::ResourceCheckQuery;
pub use mutation::ResourceMutation;
pub use query::ResourceQuery;
pub use resource::{Resource, ResourceAction, ResourceType};
pub use rows::ResourceRow;
