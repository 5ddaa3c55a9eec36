//! Reports: tables made from the forms that their reader may see.

mod cell;
mod column;
pub mod coverage;
mod decode;
mod definition;
pub mod drill_down;
pub mod editing;
mod export;
mod export_limits;
mod export_options;
mod order;
mod period;
mod prepared;
mod provenance;
mod query;
mod reading;
mod render;
pub mod result;
mod scan;
mod selection;
mod totals;
mod view;

pub use column::{
    Aggregate, Column, ColumnSpec, DateBucket, SortOrder, aggregates, can_bucket, can_sort,
};
pub use definition::{Definition, definition};
pub use export::{Export, export, export_form};
pub use export_options::ExportOptions;
pub use period::{Period, PeriodSource};
pub use provenance::UnitBits;
pub use reading::{access_key, definitions, list, period_days, require_view};
pub use render::{
    CsvStyle, FileFormat, RenderOptions, Rendered, SharedFile, SharedScan, Summary, render,
    use_font_folders,
};
pub use view::View;
