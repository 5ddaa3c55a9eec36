//! The input that changes a group's permissions. Mutations and previews share it.

use super::enums::{PermissionTable, Privilege, Scope};
use super::prelude::*;
use crate::directory::grants;

/// Changes to one group, applied in this order: revoke, grant, clear, set.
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
        Self {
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
