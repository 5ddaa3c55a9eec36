//! The result of an export or an import.

use crate::support::ids::TenantId;

pub struct Summary {
    pub tenant: TenantId,
    pub slug: String,
    /// The number of rows that were exported or imported, in all tables.
    pub rows: u64,
}
