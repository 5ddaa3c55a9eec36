//! The operator's work on a whole tenant: export, import and deletion. It learns the tables from
//! PostgreSQL's own catalog, so its statements on them are raw SQL that is built at run time.

mod archive;
mod catalog;
mod delete;
mod export;
mod import;
mod summary;

pub use delete::delete;
pub use export::export;
pub use import::{ImportOptions, import};
pub use summary::Summary;
