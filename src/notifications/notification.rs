//! A notification and its kinds.

use chrono::{DateTime, Utc};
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

/// A notification as its reader may see it now.
#[derive(Clone)]
pub struct Notification {
    pub id: NotificationId,
    pub at: DateTime<Utc>,
    pub kind: Kind,
    pub title: String,
    pub read: bool,
    /// Whether it asked for a review of a form that no longer waits for the reader.
    pub settled: bool,
    pub form_id: Option<FormId>,
    pub delivery_id: Option<Uuid>,
    /// Whether the reader can no longer see what it is about. Its title is then replaced and its
    /// form left out.
    pub is_redacted: bool,
}
