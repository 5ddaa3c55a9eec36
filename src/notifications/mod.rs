//! Notifications: short notes in a user's inbox, which other features write and only that user
//! reads.

mod arrivals;
mod email;
mod inbox;
mod notification;
mod notify;
mod reviews;

pub use arrivals::Arrivals;
pub use email::compose;
pub use inbox::{find_all, get, list, mark_all_read, mark_read, purge_expired, unread_count};
pub use notification::{Kind, Notification, NotificationId};
pub use notify::{About, CHANNEL, Notice, notify, notify_of_deliveries};
pub use reviews::{WAITING_FOR_REVIEW, settle_reviews};
