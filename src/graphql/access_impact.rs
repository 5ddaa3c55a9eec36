//! What a previewed change would do, in the API.

use std::sync::Arc;

use async_graphql::Enum;

use super::enums::{PermissionTable, Privilege};
use super::prelude::*;
use super::resources::{ResourceAction, ResourceType};
use super::schedules::ScheduleImpact;
use super::users::User;
use crate::access::{self, Effect, Node};
use crate::directory::preview::{Changed, Impact, UserDifference};
use crate::scheduler::impact;

pub struct AccessImpact(pub Arc<Impact>);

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
