//! The input that changes a group's permissions. Mutations and previews share it.

use super::enums::{PermissionTable, Privilege, Scope};
use super::prelude::*;
use crate::access::Grant;
use crate::directory::grants;
use crate::directory::resource_grants::NamedCell;

/// Changes to one group, applied in this order: revoke, grant, clear, set, clearResources, setResources.
#[derive(InputObject)]
pub struct PermissionChanges {
    /// Privileges to take away.
    revoke: Option<Vec<Privilege>>,
    /// Privileges to give.
    grant: Option<Vec<Privilege>>,
    /// Rows to clear. One that is clear already is no error.
    clear: Option<Vec<RowInput>>,
    /// Rows to check, each judged against the table as `clear` leaves it.
    set: Option<Vec<GrantInput>>,
    /// Cells of resource types' tables to clear. One that is clear already is no error.
    clear_resources: Option<Vec<ResourceCellInput>>,
    /// Cells of those tables to check, or to give another value.
    set_resources: Option<Vec<ResourceGrantInput>>,
}

/// One cell of a resource type's table.
#[derive(InputObject)]
struct ResourceCellInput {
    /// The resource type's key.
    #[graphql(name = "type")]
    type_key: String,
    /// The action's key.
    action: String,
    /// The row's key.
    #[graphql(default = "ALL")]
    key: String,
}

/// One checked cell. It needs a scope, `own`, or both.
#[derive(InputObject)]
struct ResourceGrantInput {
    /// The resource type's key.
    #[graphql(name = "type")]
    type_key: String,
    /// The action's key.
    action: String,
    /// The row's key.
    #[graphql(default = "ALL")]
    key: String,
    /// The units whose records it reaches.
    scope: Option<Scope>,
    /// Whether it reaches one's own records in every unit.
    #[graphql(default)]
    own: bool,
}

/// One row of a permission table.
#[derive(InputObject)]
struct RowInput {
    /// The table.
    table: PermissionTable,
    /// An item of the table's tree, or "ALL".
    item_id: ID,
}

/// A row to check.
#[derive(InputObject)]
struct GrantInput {
    /// The table.
    table: PermissionTable,
    /// An item of the table's tree, or "ALL".
    item_id: ID,
    /// Needed in FORM_VIEW, and refused in the other tables.
    scope: Option<Scope>,
}

impl From<PermissionChanges> for grants::PermissionChanges {
    fn from(changes: PermissionChanges) -> Self {
        let set = changes.set.into_iter().flatten();
        let cell =
            |ResourceCellInput { type_key, action, key }| NamedCell { type_key, action, key };
        let grant = |ResourceGrantInput { type_key, action, key, scope, own }| {
            (NamedCell { type_key, action, key }, Grant { scope: scope.map(Into::into), own })
        };
        Self {
            clear_resources: changes.clear_resources.into_iter().flatten().map(cell).collect(),
            set_resources: changes.set_resources.into_iter().flatten().map(grant).collect(),
            revoke: changes.revoke.into_iter().flatten().map(Into::into).collect(),
            grant: changes.grant.into_iter().flatten().map(Into::into).collect(),
            clear: changes
                .clear
                .into_iter()
                .flatten()
                .map(|row| (row.table.into(), row.item_id.id()))
                .collect(),
            set: set
                .map(|row| ((row.table.into(), row.item_id.id()), row.scope.map(Into::into)))
                .collect(),
        }
    }
}
