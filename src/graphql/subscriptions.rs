//! The subscription fields. The socket waits for events, and runs the operation once for each with
//! the subscriber's access of that moment. So each stream here holds only the event in its context.

use async_graphql::Subscription;
use chrono::{DateTime, Utc};
use futures_util::{Stream, stream};

use super::Operation;
use super::notifications::NotificationNode;
use super::prelude::*;
use super::users::User;
use crate::notifications::Notification;

/// The kind of event that a subscription waits for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Notifications,
    Permissions,
}

impl Topic {
    /// Returns the topic of a subscription, or `None` if a directive has left its field out.
    pub fn of(operation: &Operation) -> Option<Self> {
        match operation.root_fields().next()? {
            "notificationAdded" => Some(Self::Notifications),
            "permissionsChanged" => Some(Self::Permissions),
            _ => None,
        }
    }
}

pub enum Event {
    NotificationAdded(Notification),
    PermissionsChanged,
}

/// A change to what the subscriber may do.
#[derive(SimpleObject)]
struct PermissionsChange {
    /// When the server noticed it.
    at: DateTime<Utc>,
    /// The subscriber, after the change.
    user: User,
}

pub struct SubscriptionRoot;

/// Events about the subscriber, over a WebSocket.
#[Subscription(name = "Subscription")]
impl SubscriptionRoot {
    /// Each notification that the subscriber gets from now on.
    async fn notification_added(
        &self,
        ctx: &Context<'_>,
    ) -> impl Stream<Item = NotificationNode> + use<> {
        stream::iter(match ctx.data_opt() {
            Some(Event::NotificationAdded(notification)) => {
                Some(NotificationNode(notification.clone()))
            }
            _ => None,
        })
    }

    /// The subscriber's groups, unit, privileges, grants or templates to fill have changed. Changes in quick succession
    /// may come as one.
    async fn permissions_changed(
        &self,
        ctx: &Context<'_>,
    ) -> Result<impl Stream<Item = PermissionsChange> + use<>> {
        let change = PermissionsChange { at: Utc::now(), user: User(ctx.viewer()?.user().clone()) };
        Ok(stream::iter(
            matches!(ctx.data_opt(), Some(Event::PermissionsChanged)).then_some(change),
        ))
    }
}
