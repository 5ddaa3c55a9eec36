//! Reports: tables made from the forms that their reader may see.

mod cell;
mod column;
mod condition;
mod definition;
pub mod editing;
mod export;
mod names;
mod order;
mod period;
mod query;
mod reading;
mod render;
pub mod result;
pub mod sources;
mod term;

pub use column::{Aggregate, Column, ColumnSpec, DateBucket, SortOrder};
pub use condition::{Condition, ConditionSpec, Operator};
pub use definition::{Definition, definition};
pub use export::export;
pub use period::Period;
pub use reading::{AccessKey, access_key, definitions, list, require_view};
pub use render::{BYTE_ORDER_MARK, FileFormat, Rendered, Rendering, SharedRows, Summary, could_run_as_formula, render};
