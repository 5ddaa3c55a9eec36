//! Notifications: short notes in a user's inbox, which other features write and only that user reads.

mod arrivals;
mod email;
mod inbox;
mod notify;

pub use arrivals::Arrivals;
use chrono::{DateTime, Utc};
pub use email::compose;
pub use inbox::{get, list, mark_all_read, mark_read, purge_expired, unread_count};
pub use notify::{About, CHANNEL, Notice, notify, notify_of_deliveries};
use strum::{EnumString, IntoStaticStr};
use uuid::Uuid;

use crate::db::stored_as_text;
use crate::support::ids::{FormId, id_types};

id_types!(NotificationId: NotificationTag);

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Kind {
    Alert,
    Review,
    Decision,
    Delivery,
    ReportFailure,
}
stored_as_text!(Kind);

/// As its reader may see it now.
#[derive(Clone)]
pub struct Notification {
    pub id: NotificationId,
    pub at: DateTime<Utc>,
    pub kind: Kind,
    pub title: String,
    pub read: bool,
    pub form_id: Option<FormId>,
    pub delivery_id: Option<Uuid>,
    /// It is about a form that the reader can no longer see, so the title is replaced and the form left out.
    pub is_veiled: bool,
}
