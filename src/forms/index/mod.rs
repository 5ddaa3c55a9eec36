//! An index of a tenant's forms in the server's memory, for pages and counts under any mix of
//! templates, units, statuses and dates.
//!
//! No index in PostgreSQL can follow each user's access, but testing a million entries in memory takes
//! about a millisecond. Every use first asks PostgreSQL what has changed, so the index is never stale.

mod cache;
mod changes;
mod entries;
mod loading;
mod search;
mod tally;

pub use cache::current;
pub use changes::purge_old_changes;
pub use entries::Entries;
pub use search::{Found, Search};
