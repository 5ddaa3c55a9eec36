//! Tracks what one subscription has seen, and so which events remain to be sent.

use crate::auth::Viewer;
use crate::graphql::{Event, Topic};
use crate::notifications::Arrivals;
use crate::support::error::Result;

pub enum Feed {
    Notifications(Arrivals),
    Permissions { seen: Viewer, changed: bool },
}

impl Feed {
    pub async fn start(topic: Topic, viewer: &Viewer) -> Result<Self> {
        Ok(match topic {
            Topic::Notifications => Self::Notifications(Arrivals::from_now_on(viewer).await?),
            Topic::Permissions => Self::Permissions { seen: viewer.clone(), changed: false },
        })
    }

    /// Finds what happened since the last poll.
    pub async fn poll(&mut self, viewer: &Viewer, maybe_notified: bool) -> Result<()> {
        match self {
            Self::Notifications(arrivals) if maybe_notified => arrivals.poll(viewer).await?,
            Self::Notifications(_) => {}
            Self::Permissions { seen, changed } => {
                *changed |= !viewer.access().is_same_as(&seen.access());
                *seen = viewer.clone();
            }
        }
        Ok(())
    }

    pub fn has_more(&self) -> bool {
        match self {
            Self::Notifications(arrivals) => arrivals.has_more(),
            Self::Permissions { changed, .. } => *changed,
        }
    }

    /// Returns the next event as `viewer` may see it, or `None` if it no longer exists. After an
    /// error, the same event is still the next.
    pub async fn take(&mut self, viewer: &Viewer) -> Result<Option<Event>> {
        match self {
            Self::Notifications(arrivals) => {
                Ok(arrivals.take(viewer).await?.map(Event::NotificationAdded))
            }
            Self::Permissions { seen, changed } => {
                (*seen, *changed) = (viewer.clone(), false);
                Ok(Some(Event::PermissionsChanged))
            }
        }
    }
}
