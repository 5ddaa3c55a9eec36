//! One attempt to send one mail.

use lettre::message::Mailbox;

use super::claims::{Claim, MAX_ATTEMPTS, Outcome};
use super::relay::{Connection, Failure};
use super::{Composed, Composers, Mailer, Topic};
use crate::app::App;
use crate::auth::Viewer;
use crate::error::Error;

pub struct Sender<'a> {
    pub app: &'a App,
    pub mailer: &'a Mailer,
    pub composers: Composers,
}

impl Sender<'_> {
    /// `idle` is a connection left over from the mail before, and afterwards one for the next.
    pub async fn attempt(&self, claim: &Claim, idle: &mut Option<Connection>) -> Result<Outcome, Failure> {
        if claim.attempt > MAX_ATTEMPTS {
            return Err(Failure::for_good("The last attempt was cut off.".to_owned()));
        }
        // Connecting comes first, so that a slow greeting puts no time between the check of access and the sending.
        let connection = self.mailer.relay.connect(idle.take()).await?;
        let (viewer, letter) = match self.compose(claim).await? {
            Ok(ready) => ready,
            Err(reason) => {
                *idle = Some(connection);
                return Ok(Outcome::Withheld(reason));
            }
        };

        let address = viewer.user().email.parse();
        let address = address.map_err(|error| Failure::for_good(format!("The address is not valid: {error}")))?;
        let (from, to) = (self.mailer.from.clone(), Mailbox::new(None, address));
        let message_id = format!("<{}@{}>", claim.mail, ascii_domain(from.email.domain()));
        // Encoding megabytes of attachment would hold up an async worker.
        let message = tokio::task::spawn_blocking(move || letter.encode(from, to, message_id)).await;
        let message = message.map_err(|error| error.to_string()).flatten();
        let message = message.map_err(|cause| Failure::for_good(format!("The mail cannot be encoded: {cause}")))?;
        *idle = Some(connection.send(message).await?);
        Ok(Outcome::Sent)
    }

    /// The letter and its reader, or why it is withheld.
    async fn compose(&self, claim: &Claim) -> Result<Result<(Viewer, super::Letter), String>, Failure> {
        let not_now = |error: Error| Failure::passing(format!("The mail could not be written: {}", error.message));
        let Some(directory) = self.app.directories.current(claim.tenant).await.map_err(not_now)? else {
            return Ok(Err("The tenant is deleted.".to_owned()));
        };
        if directory.user(claim.recipient).is_none_or(|user| !user.active) {
            return Ok(Err("The recipient is not active.".to_owned()));
        }
        let viewer = Viewer::within(self.app, directory, claim.recipient).map_err(not_now)?;
        let composer = match claim.topic {
            Topic::Delivery => self.composers.delivery,
            Topic::Notification => self.composers.notification,
            Topic::Link => self.composers.link,
        };
        let composed = composer(&viewer, claim.about).await.map_err(not_now)?;
        Ok(match composed {
            Composed::Send(letter) => Ok((viewer, letter)),
            Composed::Withhold(reason) => Err(reason),
        })
    }
}

fn ascii_domain(domain: &str) -> String {
    url::Host::parse(domain).map_or_else(|_| domain.to_owned(), |host| host.to_string())
}
