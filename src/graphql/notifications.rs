//! The caller's notifications.

use async_graphql::Enum;
use chrono::{DateTime, Utc};

use super::forms::Form;
use super::prelude::*;
use super::schedules::Delivery;
use crate::notifications;
use crate::scheduler::DeliveryId;

/// What set a notification off.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "notifications::Kind")]
enum NotificationKind {
    /// A form met an alert's conditions.
    Alert,
    /// A form waits for the reader's review.
    Review,
    /// The reader's form was approved, rejected or voided.
    Decision,
    /// A scheduled report arrived.
    Delivery,
    /// A scheduled report keeps failing.
    ReportFailure,
}

pub struct NotificationNode(pub notifications::Notification);

/// A note in the caller's own inbox.
#[Object(name = "Notification")]
impl NotificationNode {
    /// The notification's id.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// When it was made.
    async fn at(&self) -> DateTime<Utc> {
        self.0.at
    }

    /// What set it off.
    async fn kind(&self) -> NotificationKind {
        self.0.kind.into()
    }

    /// One line. It says nothing about a form that the caller can no longer see.
    async fn title(&self) -> &str {
        &self.0.title
    }

    /// Whether the caller has marked it read. Settling a review does that too.
    async fn read(&self) -> bool {
        self.0.read
    }

    /// Whether it is a REVIEW whose form no longer waits for the caller. Its title then says so.
    async fn settled(&self) -> bool {
        self.0.settled
    }

    /// The delivery that it announces, until the retention period removes that.
    async fn delivery(&self, ctx: &Context<'_>) -> Guarded<Delivery> {
        Delivery::find(ctx, DeliveryId::from_uuid(self.0.delivery_id?)).await
    }

    /// The form that it is about, while the caller can see it.
    async fn form(&self, ctx: &Context<'_>) -> Guarded<Form> {
        Box::pin(Form::find(ctx, self.0.form_id?)).await.transpose()
    }
}

#[derive(Default)]
pub struct NotificationQuery;

#[Object]
impl NotificationQuery {
    /// The caller's notifications of the last 180 days, newest first.
    async fn my_notifications(
        &self,
        ctx: &Context<'_>,
        #[graphql(default = false, desc = "Leaves out those marked read.")] unread_only: bool,
        #[graphql(default = 50, desc = "The page size, at most 1,000.")] first: i32,
        #[graphql(desc = "The cursor to go on from.")] after: Option<String>,
    ) -> Guarded<Connection<NotificationNode>> {
        guarded(ctx, Guard::SignedIn, |viewer| async move {
            let page = notifications::list(&viewer, unread_only, &page_request(ctx, first, after)?)
                .await?;
            Ok(Connection::of(page, NotificationNode))
        })
        .await
    }

    /// How many of the caller's notifications are not marked read.
    async fn unread_notification_count(&self, ctx: &Context<'_>) -> Guarded<i64> {
        guarded(
            ctx,
            Guard::SignedIn,
            |viewer| async move { notifications::unread_count(&viewer).await },
        )
        .await
    }
}

#[derive(Default)]
pub struct NotificationMutation;

#[Object]
impl NotificationMutation {
    /// Gives how many were unread. An id that is not one of the caller's counts for nothing.
    async fn mark_notifications_read(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "At most 10,000.")] ids: Vec<ID>,
    ) -> Guarded<usize> {
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            notifications::mark_read(&viewer, &ids.ids()).await
        })
        .await
    }

    /// Marks all the caller's notifications read, and gives how many were not.
    async fn mark_all_notifications_read(&self, ctx: &Context<'_>) -> Guarded<usize> {
        mutation(ctx, Guard::SignedIn, |viewer| async move {
            notifications::mark_all_read(&viewer).await
        })
        .await
    }
}
