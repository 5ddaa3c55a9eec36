//! A whole tenant at once: export, import and deletion. The operator's work, driven by PostgreSQL's own catalogue.

mod archive;
mod catalogue;
mod delete;
mod export;
mod import;

pub use delete::delete;
pub use export::export;
pub use import::{ImportOptions, import};

/// What an export or import carried.
pub struct Summary {
    pub tenant: crate::support::ids::TenantId,
    pub slug: String,
    pub rows: u64,
}
