//! The permission resolver. It turns plain data into decisions and their sources, with no I/O and
//! no async.
//!
//! A [`Directory`] holds one tenant's records, and [`Directory::access`] returns what one of its
//! users may do. `docs/permissions.md` states the rules. The benchmarks compile this folder by
//! itself, so it may import only `ids`, `name_key` and `timestamps` in `support` from the rest of the crate.

mod comparison;
mod delta;
mod directory;
mod effect;
mod explanation;
mod grant;
mod grant_runs;
mod group_permissions;
mod item_kind;
mod item_visibility;
mod permissions;
mod persistent_map;
mod question;
mod records;
mod resources;
mod row_comparison;
mod same_access;
#[cfg(test)]
mod tests;
mod tree;
mod user_access;
mod user_names;
mod validity;

pub use comparison::{Comparison, ResourceDifference, Subject};
pub use delta::Delta;
pub use directory::Directory;
pub use effect::Effect;
pub use explanation::Explanation;
pub use grant::Grant;
pub use group_permissions::{GrantState, GroupPermissions, Source};
pub use item_kind::{ItemKind, ItemTree};
pub use item_visibility::ItemVisibility;
pub use permissions::{PermissionTable, Privilege, Privileges, Scope};
pub use question::{Action, Question};
pub use records::{FormFacts, Group, Item, TemplateFacts, Tenant, Unit, User};
pub use resources::{
    ALL_KEY, Cell, CellSource, Condition, Parents, RecordFacts, Resource, ResourceAction,
    ResourceExplanation, ResourceQuestion, ResourceStore, ResourceTable, ResourceType,
    ResourceVisibility, Unknown,
};
pub use row_comparison::ChangedRows;
pub use tree::{MAX_DEPTH, Node, Position, Tree};
pub use user_access::Access;
pub use validity::Validity;
