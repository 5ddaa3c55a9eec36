//! The subscription fields. The socket waits for events, and runs the operation once for each with the subscriber's
//! access of that moment. So each stream here holds only the event in its context.

use async_graphql::Subscription;
use chrono::{DateTime, Utc};
use futures_util::{Stream, stream};

use super::Operation;
use super::prelude::*;
use super::users::User;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Topic {
    Permissions,
}

impl Topic {
    /// Nothing when a directive has left the field out.
    pub fn of(operation: &Operation) -> Option<Self> {
        match operation.root_fields().next()? {
            "permissionsChanged" => Some(Self::Permissions),
            _ => None,
        }
    }
}

pub enum Event {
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
    /// The subscriber's groups, unit, privileges, grants or templates to fill have changed. Changes in quick succession
    /// may come as one.
    async fn permissions_changed(&self, ctx: &Context<'_>) -> Result<impl Stream<Item = PermissionsChange> + use<>> {
        let change = PermissionsChange { at: Utc::now(), user: User(ctx.viewer()?.user().clone()) };
        Ok(stream::iter(matches!(ctx.data_opt(), Some(Event::PermissionsChanged)).then_some(change)))
    }
}
