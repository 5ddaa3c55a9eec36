//! Templates: what forms are filled out from.

mod field;

pub use field::{Field, FieldType};
