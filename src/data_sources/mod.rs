//! Named tables, loaded from spreadsheets, whose rows are the choices of LOOKUP fields.

mod catalog;
mod contents;
mod loading;
mod lookups;
mod preview;
mod rows;

pub use catalog::{DataSource, READERS, delete, find, find_all, list, rename};
pub use loading::{create, replace};
pub use lookups::{SourceState, check_lookups, lock_existing, states};
pub use preview::{Preview, preview};
pub use rows::{DataRow, matching_rows, rows};
