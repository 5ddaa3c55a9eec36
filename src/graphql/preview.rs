//! The changes to access that the API can preview.

use std::sync::Arc;

use async_graphql::OneofObject;
use chrono::{DateTime, Utc};

use super::access_impact::AccessImpact;
use super::permission_changes::PermissionChanges;
use super::prelude::*;
use crate::auth::Viewer;
use crate::directory::memberships;
use crate::directory::preview::{self, Impact};
use crate::resources::storing;

/// A change to preview. Give exactly one field.
#[derive(OneofObject)]
enum AccessChange {
    /// As `changePermissions`.
    Permissions(GroupPermissionsChange),
    /// As `changeMembers`.
    Members(MembersChange),
    /// As `deleteGroup`.
    DeleteGroup(ID),
    /// Moving a category, template, folder or report.
    MoveItem(Move),
    /// Moving a user to another unit.
    MoveUser(Move),
    /// As `moveBusinessUnit`.
    MoveBusinessUnit(Move),
    /// Giving a stored resource another parent by `putResources`.
    MoveResource(ResourceMove),
}

/// A resource's move.
#[derive(InputObject)]
struct ResourceMove {
    /// The resource type's key.
    #[graphql(name = "type")]
    type_key: String,
    /// What moves.
    key: String,
    /// Where to. Null or "ALL" for the top level.
    parent_key: Option<String>,
}

/// A change to a group's permissions.
#[derive(InputObject)]
struct GroupPermissionsChange {
    /// The group.
    group_id: ID,
    /// What to check and clear.
    changes: PermissionChanges,
}

/// A change to a group's members.
#[derive(InputObject)]
struct MembersChange {
    /// The group.
    group_id: ID,
    /// Users to join it.
    add: Option<Vec<ID>>,
    /// Users to leave it.
    remove: Option<Vec<ID>>,
    /// When the memberships in `add` end. The preview shows the effect until then.
    until: Option<DateTime<Utc>>,
}

/// A move.
#[derive(InputObject)]
struct Move {
    /// What moves.
    id: ID,
    /// Where to.
    to_id: ID,
}

impl AccessChange {
    fn guard(&self) -> Guard {
        match self {
            Self::MoveItem(_) => Guard::HoldsAny(preview::PRIVILEGES_TO_MOVE_ITEMS),
            _ => Guard::ADMINISTRATOR,
        }
    }

    async fn preview(self, viewer: &Viewer) -> Result<Arc<Impact>> {
        use preview::AccessChange::*;
        let change = match self {
            Self::Permissions(change) => Permissions(change.group_id.id(), change.changes.into()),
            Self::Members(MembersChange { group_id, add, remove, until }) => {
                Members(memberships::MembersChange {
                    group: group_id.id(),
                    add: add.ids(),
                    remove: remove.ids(),
                    until,
                })
            }
            Self::DeleteGroup(id) => DeleteGroup(id.id()),
            Self::MoveItem(Move { id, to_id }) => MoveItem(id.id(), to_id.id()),
            Self::MoveUser(Move { id, to_id }) => MoveUser(id.id(), to_id.id()),
            Self::MoveBusinessUnit(Move { id, to_id }) => MoveUnit(id.id(), to_id.id()),
            Self::MoveResource(ResourceMove { type_key, key, parent_key }) => {
                return storing::preview_move(viewer, &type_key, key, parent_key).await;
            }
        };
        preview::preview(viewer, change).await
    }
}

#[derive(Default)]
pub struct PreviewQuery;

#[Object]
impl PreviewQuery {
    /// Who would gain and lose by a change, which is not made. It takes the same permission, and meets the same refusals.
    async fn preview_access_change(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The change.")] change: AccessChange,
    ) -> Guarded<AccessImpact> {
        guarded(ctx, change.guard(), |viewer| async move {
            change.preview(&viewer).await.map(AccessImpact)
        })
        .await
    }
}
