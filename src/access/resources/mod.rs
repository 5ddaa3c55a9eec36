//! The permission tables that a tenant adds for an application's own objects. `docs/resources.md`
//! states the rules.

mod cells;
mod changes;
mod explanation;
mod filter;
mod question;
mod records;
mod resolved_rows;
mod store;
mod table;
mod tables;
mod visibility;

pub use cells::CellSource;
pub use explanation::ResourceExplanation;
pub use filter::{Condition, Parents};
pub use question::{RecordFacts, ResourceQuestion, Unknown};
pub use records::{ALL_KEY, Cell, Resource, ResourceAction, ResourceType};
pub(super) use resolved_rows::ResolvedRows;
pub use store::ResourceStore;
pub use table::ResourceTable;
pub(super) use tables::{ResourceDelta, ResourceTables};
pub use visibility::ResourceVisibility;
