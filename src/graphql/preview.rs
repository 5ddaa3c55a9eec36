//! The preview of a change to access in the API.

use std::sync::Arc;

use async_graphql::{Enum, OneofObject};
use chrono::{DateTime, Utc};

use super::enums::{PermissionTable, Privilege};
use super::permission_changes::PermissionChanges;
use super::prelude::*;
use super::resources::{ResourceAction, ResourceType};
use super::schedules::ScheduleImpact;
use super::users::User;
use crate::access::{self, Effect, Node};
use crate::auth::Viewer;
use crate::directory::memberships;
use crate::directory::preview::{self, Changed, Impact, UserDifference};
use crate::resources::storing;
use crate::scheduler::impact;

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

struct AccessImpact(Arc<Impact>);

/// Who a change would affect. Gaining means that a privilege, grant, reachable unit or form to fill out is added
/// or widens; losing, the reverse. One user can do both.
#[Object]
impl AccessImpact {
    /// Those who gain, by name.
    async fn users_gaining(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<User>> {
        let page = self.0.users(|effect| effect.gains, page_request(ctx, first, after)?)?;
        Ok(Connection::of(page, |(user, _)| User(user)))
    }

    /// Those who lose, by name.
    async fn users_losing(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<User>> {
        let page = self.0.users(|effect| effect.loses, page_request(ctx, first, after)?)?;
        Ok(Connection::of(page, |(user, _)| User(user)))
    }

    /// Everyone affected, by name, with what changes for each.
    async fn users(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<UserImpact>> {
        let page = self.0.users(|_| true, page_request(ctx, first, after)?)?;
        Ok(Connection::of(page, |(user, effect)| UserImpact {
            impact: self.0.clone(),
            user,
            effect,
        }))
    }

    /// The schedules that would no longer reach someone whom they reach now, newest first.
    async fn schedules_losing_recipients(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<ScheduleImpact>> {
        let (was, becomes) = (self.0.comparison.before.clone(), self.0.comparison.after.clone());
        let losses = impact::losses(&self.0.viewer, was, becomes, page_request(ctx, first, after)?);
        Ok(Connection::of(Box::pin(losses).await?, ScheduleImpact))
    }
}

struct UserImpact {
    impact: Arc<Impact>,
    user: Arc<access::User>,
    effect: Effect,
}

/// What a change would do to one user.
#[Object]
impl UserImpact {
    /// The user.
    async fn user(&self) -> User {
        User(self.user.clone())
    }

    /// Whether they gain anything.
    async fn gains(&self) -> bool {
        self.effect.gains
    }

    /// Whether they lose anything.
    async fn loses(&self) -> bool {
        self.effect.loses
    }

    /// Each privilege and row that changes, of the items whose names show to the caller.
    async fn differences(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Result<Connection<AccessDifference>> {
        let request = page_request(ctx, first, after)?;
        let page = self.impact.differences(self.user.id, request).await?;
        Ok(Connection::of(page, AccessDifference::from))
    }
}

/// What sort of thing changes.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
enum DifferenceKind {
    /// A privilege comes or goes.
    Privilege,
    /// A row's value changes.
    Grant,
    /// A row keeps its scope, which now reaches other units.
    Reach,
    /// A template can be filled out, or no longer can, because its list of fillers names a group.
    Filling,
}

/// One thing that would change for one user.
#[derive(SimpleObject)]
struct AccessDifference {
    /// What sort of thing.
    kind: DifferenceKind,
    /// Whether it adds anything.
    gains: bool,
    /// Whether it takes anything away.
    loses: bool,
    /// For PRIVILEGE.
    privilege: Option<Privilege>,
    /// For GRANT and REACH in a built-in table.
    table: Option<PermissionTable>,
    /// For GRANT and REACH in a resource type's table.
    resource_type: Option<ResourceType>,
    /// The cell's action in that table.
    resource_action: Option<ResourceAction>,
    /// The key of the cell's row.
    resource_key: Option<String>,
    /// The row or template.
    item_id: Option<ID>,
    /// Its name.
    item_name: Option<String>,
    /// The label now, such as "Organization", "View" or "Held"; null for nothing.
    before: Option<String>,
    /// The label after the change.
    after: Option<String>,
}

impl From<UserDifference> for AccessDifference {
    fn from(UserDifference { effect: Effect { gains, loses }, changed }: UserDifference) -> Self {
        let (privilege, table, resource_type, resource_action, resource_key) = Default::default();
        let (item_id, item_name, before, after) = Default::default();
        let kind = DifferenceKind::Grant;
        let plain = Self {
            kind,
            gains,
            loses,
            privilege,
            table,
            resource_type,
            resource_action,
            resource_key,
            item_id,
            item_name,
            before,
            after,
        };
        let flipped = |kind, label: &str, plain| Self {
            kind,
            before: loses.then(|| label.to_owned()),
            after: gains.then(|| label.to_owned()),
            ..plain
        };
        let on_item = |item: &access::Item, plain| Self {
            item_id: Some(item.id.into()),
            item_name: Some(item.name.clone()),
            ..plain
        };
        let kind = |has_same_value| {
            if has_same_value { DifferenceKind::Reach } else { DifferenceKind::Grant }
        };
        match changed {
            Changed::Privilege(privilege) => Self {
                privilege: Some(privilege.into()),
                ..flipped(DifferenceKind::Privilege, "Held", plain)
            },
            Changed::Filling(item) => {
                on_item(&item, flipped(DifferenceKind::Filling, "Fill out", plain))
            }
            Changed::Row { table, item, before, after } => Self {
                kind: kind(before == after),
                table: Some(table.into()),
                before: before.map(|scope| table.label(scope).to_owned()),
                after: after.map(|scope| table.label(scope).to_owned()),
                ..on_item(&item, plain)
            },
            Changed::Cell(cell) => Self {
                kind: kind(cell.before == cell.after),
                resource_action: Some((&cell.table.definition.actions[cell.action]).into()),
                resource_key: Some(cell.row().key.to_string()),
                item_id: Some(cell.row().id.into()),
                item_name: Some(cell.row().name().to_owned()),
                before: cell.before.label(),
                after: cell.after.label(),
                resource_type: Some(ResourceType(cell.table)),
                ..plain
            },
        }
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
