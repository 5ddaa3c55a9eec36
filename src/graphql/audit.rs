//! The audit log in the API.

use chrono::{DateTime, Utc};

use super::json::Json;
use super::order::TimeOrder;
use super::prelude::*;
use super::response_budget;
use super::users::User;
use crate::directory::audit::{self, Filter, RecordedEvent};

pub struct AuditEvent(pub RecordedEvent);

/// One change, as recorded in its own transaction. It holds no answers, template fields, report rows or secrets.
#[Object]
impl AuditEvent {
    /// The event's id.
    pub async fn id(&self) -> ID {
        self.0.id.to_string().into()
    }

    /// When the change was made.
    async fn at(&self) -> DateTime<Utc> {
        self.0.at
    }

    /// Who made it; null for the operator.
    async fn actor(&self, ctx: &Context<'_>) -> Guarded<User> {
        Some(User::of(ctx, self.0.actor?).await)
    }

    /// What kind of thing changed and how, such as "group.permissions_changed".
    async fn action(&self) -> &str {
        &self.0.event.action
    }

    /// The thing that changed.
    async fn subject_id(&self) -> Option<ID> {
        self.0.event.subject_id.map(|id| id.to_string().into())
    }

    /// Its name at the time.
    async fn subject_name(&self) -> Option<&str> {
        self.0.event.subject_name.as_deref()
    }

    /// How it was. Of a group's members and grants, only those that went.
    async fn before(&self, ctx: &Context<'_>) -> Guarded<Json> {
        self.0.event.before.as_ref().map(|value| response_budget::copy(ctx, value))
    }

    /// How it became. Of a group's members and grants, only those that came.
    async fn after(&self, ctx: &Context<'_>) -> Guarded<Json> {
        self.0.event.after.as_ref().map(|value| response_budget::copy(ctx, value))
    }

    /// Whether this was a move that gave the mover access they did not have.
    async fn widened_own_access(&self) -> bool {
        self.0.event.widened_own_access
    }
}

#[derive(Default)]
pub struct AuditQuery;

#[Object]
impl AuditQuery {
    /// The tenant's changes, newest first. Takes TENANT_ADMINISTRATOR.
    async fn audit_log(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only changes by this user.")] actor_id: Option<ID>,
        #[graphql(desc = "Only changes to this thing.")] subject_id: Option<ID>,
        #[graphql(desc = "Only changes at or after this time.")] since: Option<DateTime<Utc>>,
        #[graphql(desc = "Only changes before this time.")] until: Option<DateTime<Utc>>,
        #[graphql(desc = "Only this action, or all with this first word, such as \"group\".")]
        action: Option<String>,
        #[graphql(desc = "By `at`. Without it, the newest first.")] order_by: Option<TimeOrder>,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<AuditEvent>> {
        let actor = actor_id.as_ref().map(ID::id);
        let subject = subject_id.map(|id| id.id::<()>().uuid());
        let filter = Filter { actor, subject, since, until, action };
        guarded(ctx, Guard::ADMINISTRATOR, |viewer| async move {
            let request = page_request(ctx, first, after)?;
            let order = TimeOrder::or_newest_first(order_by);
            let page = audit::list(&viewer, filter, order, request).await?;
            Ok(Connection::of(page, AuditEvent))
        })
        .await
    }
}
