//! Follows a user's notifications as they arrive.
//!
//! It reads the table instead of trusting announcements, so none is missed while nobody listens.

use std::collections::VecDeque;

use chrono::{DateTime, TimeDelta, Utc};
use diesel::dsl::IntervalDsl;
use diesel::prelude::*;
use foldhash::HashSet;

use super::inbox::{self, received_by};
use super::{Notification, NotificationId};
use crate::auth::Viewer;
use crate::db::schema::notifications;
use crate::support::error::Result;

/// A notification is dated when it is written, so it can appear after a newer one, by as long as
/// its transaction lasts. This is the longest such delay that is allowed for.
const MAX_COMMIT_DELAY_MINUTES: i32 = 15;

#[derive(Default)]
pub struct Arrivals {
    /// Each look reads back to this time. `known` holds what the last one found.
    since: DateTime<Utc>,
    known: HashSet<NotificationId>,
    waiting: VecDeque<NotificationId>,
}

impl Arrivals {
    /// Starts to follow the viewer's notifications. Those that exist already are never reported.
    pub async fn from_now_on(viewer: &Viewer) -> Result<Self> {
        let since = received_by(viewer)
            .select(notifications::at - MAX_COMMIT_DELAY_MINUTES.minutes())
            .order(notifications::at.desc())
            .single_value();
        let recent = received_by(viewer).filter(notifications::at.nullable().ge(since));
        let mut arrivals = Self::default();
        arrivals.remember(&oldest_first(viewer, recent).await?);
        Ok(arrivals)
    }

    /// Queues the notifications that have arrived since the last call.
    pub async fn poll(&mut self, viewer: &Viewer) -> Result<()> {
        let recent = received_by(viewer).filter(notifications::at.ge(self.since));
        let found = oldest_first(viewer, recent).await?;
        self.waiting.extend(found.iter().map(|(id, _)| *id).filter(|id| !self.known.contains(id)));
        self.remember(&found);
        Ok(())
    }

    pub fn has_more(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Returns the oldest waiting notification, or `None` if there is none or it has since been
    /// deleted. After an error it is still waiting.
    pub async fn take(&mut self, viewer: &Viewer) -> Result<Option<Notification>> {
        let Some(id) = self.waiting.front() else { return Ok(None) };
        let notification = inbox::get(viewer, *id).await?;
        self.waiting.pop_front();
        Ok(notification)
    }

    fn remember(&mut self, oldest_first: &[(NotificationId, DateTime<Utc>)]) {
        self.known = oldest_first.iter().map(|(id, _)| *id).collect();
        if let Some((_, newest)) = oldest_first.last() {
            let delay = TimeDelta::minutes(MAX_COMMIT_DELAY_MINUTES.into());
            self.since = self.since.max(*newest - delay);
        }
    }
}

async fn oldest_first(
    viewer: &Viewer,
    query: inbox::Query,
) -> Result<Vec<(NotificationId, DateTime<Utc>)>> {
    let query = query.order((notifications::at, notifications::id));
    viewer.fetch_all(query.select((notifications::id, notifications::at))).await
}
