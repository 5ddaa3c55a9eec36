//! Reports: tables made from the forms that their reader may see.

mod cell;
mod column;
mod decode;
mod definition;
pub mod editing;
mod export;
mod export_limits;
mod order;
mod period;
mod query;
mod reading;
mod render;
pub mod result;

pub use column::{
    Aggregate, Column, ColumnSpec, DateBucket, SortOrder, aggregates, can_bucket, can_sort,
};
pub use definition::{Definition, definition};
pub use export::{Export, export, export_form};
pub use period::Period;
pub use reading::{AccessKey, access_key, definitions, list, require_view};
pub use render::{FileFormat, RenderOptions, Rendered, SharedRows, Summary, render};
