//! Templates: what forms are filled out from.

mod definition;
pub mod editing;
mod field;
pub mod form_groups;
pub mod lifecycle;
pub mod reading;
pub mod versions;

pub use field::{Field, FieldType};
