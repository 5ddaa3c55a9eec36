//! The outbox: mail is queued with the change that causes it, and composed and sent by a worker.

mod attempt;
mod claims;
mod letter;
mod outbox;
mod relay;
mod worker;

use futures_util::future::BoxFuture;
pub use letter::{Attachment, Letter, escape_html};
use lettre::message::Mailbox;
pub use outbox::{Topic, forget, queue, queue_each, retry_failed, tidy};
use relay::Relay;
use uuid::Uuid;
pub use worker::work;

use crate::app::App;
use crate::auth::Viewer;
use crate::error::{Error, Result};
use crate::settings::Settings;

/// Writes the mail about one thing, for a recipient as they are now. It runs at every attempt, so a mail
/// never carries what its recipient has since lost the right to see. An error is retried.
pub type Composer = for<'a> fn(&'a Viewer, Uuid) -> BoxFuture<'a, Result<Composed>>;

pub enum Composed {
    Send(Letter),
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

/// The mail settings, checked.
pub struct Mailer {
    relay: Relay,
    from: Mailbox,
}

impl Mailer {
    /// Nothing where mail is not set up.
    pub fn from_settings(settings: &Settings) -> Result<Option<Self>> {
        let wrong = |setting: &str, why: &str| Error::bad_input(setting, format!("{setting} is wrong: {why}."));
        let Some(url) = settings.smtp_url.as_deref().filter(|url| !url.is_empty()) else { return Ok(None) };
        let relay = url.parse().map_err(|why: String| wrong("BAILIWICK_SMTP_URL", &why))?;
        let from = settings.mail_from.as_deref().and_then(|from| from.parse().ok()).ok_or_else(|| {
            wrong("BAILIWICK_MAIL_FROM", "mail needs a sender, such as \"Reports <reports@example.com>\"")
        })?;
        Ok(Some(Self { relay, from }))
    }
}

pub fn is_on(app: &App) -> bool {
    app.mailer.is_some()
}
