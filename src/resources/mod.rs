//! An application's own objects: their types, storing them, and the questions about them.

mod background;
pub mod checks;
pub mod deleting;
mod events;
pub mod lists;
mod plan;
pub mod rows;
pub mod storing;
pub mod types;
