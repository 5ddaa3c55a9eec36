//! Templates, which define the fields of forms and who can fill them out.

pub mod choice_labels;
mod definition;
pub mod editing;
mod field;
pub mod form_groups;
pub mod lifecycle;
pub mod publications;
pub mod reading;
pub mod versions;

pub use field::{Appearance, Field, FieldType, Section};
