//! The outbox: mail is queued with the change that causes it, and composed and sent by a worker.

mod attempt;
mod claims;
mod connection;
mod email;
mod login;
mod mailer;
mod oauth;
mod outbox;
mod outcome;
mod pace;
mod relay;
mod replies;
mod secrets;
mod setting;
mod trial;
mod trouble;
mod waiting;
mod worker;

pub use email::{Attachment, Email, escape_html};
use futures_util::future::BoxFuture;
pub use mailer::Mailer;
pub use outbox::{Topic, forget, purge_expired, queue, queue_each, retry_failed};
pub use trial::send_test;
pub use trouble::shared_part;
use uuid::Uuid;
pub use worker::work;

use crate::auth::Services;
use crate::auth::Viewer;
use crate::support::error::Result;

/// Writes the mail about one thing, for a recipient as they are now. It runs at every attempt, so a mail
/// never carries what its recipient has since lost the right to see. An error is retried.
pub type Composer = for<'a> fn(&'a Viewer, Uuid) -> BoxFuture<'a, Result<Composed>>;

pub enum Composed {
    Send(Email),
    /// With the reason. It is not tried again.
    Withhold(String),
}

/// Handed to the worker, so that this module knows none of the features that write mail.
#[derive(Clone, Copy)]
pub struct Composers {
    pub delivery: Composer,
    pub notification: Composer,
    pub link: Composer,
}

pub fn is_on(services: &Services) -> bool {
    setting::given(&services.settings.mail.smtp_url).is_some()
}
