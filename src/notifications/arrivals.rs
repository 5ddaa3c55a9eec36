//! A user's notifications as they arrive. It reads the table rather than trusting announcements, so none is missed
//! while nobody listens.

use std::collections::VecDeque;

use chrono::{DateTime, TimeDelta, Utc};
use foldhash::HashSet;

use super::{Notification, NotificationId};
use crate::auth::Viewer;
use crate::db::sql;
use crate::support::error::Result;

/// A notification is dated when it is written, so it can appear after a newer one, by as long as its transaction lasts.
const LATEST_COMMIT_MINUTES: i32 = 15;

#[derive(Default)]
pub struct Arrivals {
    /// Each look goes back to here. `known` holds what the last one found.
    since: DateTime<Utc>,
    known: HashSet<NotificationId>,
    waiting: VecDeque<NotificationId>,
}

impl Arrivals {
    pub async fn from_now_on(viewer: &Viewer) -> Result<Self> {
        let recent = sql("SELECT id, at FROM notifications WHERE tenant_id = $1 AND user_id = $2
             AND at >= (SELECT max(at) FROM notifications WHERE tenant_id = $1 AND user_id = $2) - make_interval(mins => $3)
             ORDER BY at, id");
        let mut arrivals = Self::default();
        arrivals.remember(&viewer.read(recent.bind(viewer.id()).bind(LATEST_COMMIT_MINUTES)).await?);
        Ok(arrivals)
    }

    pub async fn look(&mut self, viewer: &Viewer) -> Result<()> {
        let recent =
            sql("SELECT id, at FROM notifications WHERE tenant_id = $1 AND user_id = $2 AND at >= $3 ORDER BY at, id");
        let found: Vec<(NotificationId, DateTime<Utc>)> =
            viewer.read(recent.bind(viewer.id()).bind(self.since)).await?;
        self.waiting.extend(found.iter().map(|(id, _)| *id).filter(|id| !self.known.contains(id)));
        self.remember(&found);
        Ok(())
    }

    pub fn has_more(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// The oldest that waits, unless it has been deleted since. After an error it still waits.
    pub async fn take(&mut self, viewer: &Viewer) -> Result<Option<Notification>> {
        let Some(id) = self.waiting.front() else { return Ok(None) };
        let notification = super::get(viewer, *id).await?;
        self.waiting.pop_front();
        Ok(notification)
    }

    fn remember(&mut self, oldest_first: &[(NotificationId, DateTime<Utc>)]) {
        self.known = oldest_first.iter().map(|(id, _)| *id).collect();
        if let Some((_, newest)) = oldest_first.last() {
            self.since = self.since.max(*newest - TimeDelta::minutes(LATEST_COMMIT_MINUTES.into()));
        }
    }
}
