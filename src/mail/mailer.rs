//! The checked mail settings, and the sending of one email with them.

use lettre::Address;
use lettre::message::Mailbox;
use uuid::Uuid;

use super::Email;
use super::connection::Connection;
use super::failure::{Cause, Failure, Step};
use super::oauth::OAuth;
use super::relay::Relay;
use super::setting::{invalid_setting, non_empty};
use crate::support::error::Result;
use crate::support::settings::Settings;

pub struct Mailer {
    pub(super) relay: Relay,
    from: Mailbox,
}

impl Mailer {
    /// Returns `None` if mail is not set up.
    pub fn from_settings(Settings { mail: settings, .. }: &Settings) -> Result<Option<Self>> {
        let Some(url) = non_empty(&settings.smtp_url) else { return Ok(None) };
        let from = non_empty(&settings.mail_from)
            .and_then(|from| from.parse::<Mailbox>().ok())
            .ok_or_else(|| {
                invalid_setting(
                    "BAILIWICK_MAIL_FROM",
                    "mail needs a sender, such as \"Reports <reports@example.com>\"",
                )
            })?;
        let from = Mailbox::new(from.name, with_ascii_domain(from.email));
        let relay = Relay::new(url, OAuth::from_settings(settings)?, &from.email);
        Ok(Some(Self {
            relay: relay.map_err(|why| invalid_setting("BAILIWICK_SMTP_URL", &why))?,
            from,
        }))
    }

    /// Sends one email. A failure has the cause `Size` only if the email could go without its
    /// attachment.
    pub(super) async fn send(
        &self,
        connection: &mut Connection,
        id: Uuid,
        to: &str,
        mut email: Email,
    ) -> Result<(), Failure> {
        let to = to.parse().map(with_ascii_domain);
        let to = to.map_err(|error| unwritable(format!("The address is not valid: {error}")))?;
        let mut link_only_email = email.without_attachment.take();
        let mut message = self.encode(id, &to, email).await?;
        if let Some(link_only_email) = link_only_email
            .take_if(|_| connection.size_limit().is_some_and(|limit| message.len() > limit))
        {
            message = self.encode(id, &to, *link_only_email).await?;
        }
        connection.send(&self.from.email, &to, &message).await.map_err(|failure| {
            match failure.cause {
                Cause::Size if link_only_email.is_none() => {
                    Failure { cause: Cause::MailPermanent, ..failure }
                }
                _ => failure,
            }
        })
    }

    async fn encode(&self, id: Uuid, to: &Address, email: Email) -> Result<Vec<u8>, Failure> {
        let (from, to) = (self.from.clone(), Mailbox::new(None, to.clone()));
        let message_id = format!("<{id}@{}>", from.email.domain());
        // Encoding megabytes of attachment would hold up an async worker.
        let message = tokio::task::spawn_blocking(move || email.encode(from, to, message_id)).await;
        let message = message.map_err(|error| error.to_string()).flatten();
        message.map_err(|cause| unwritable(format!("The mail cannot be encoded: {cause}")))
    }
}

fn unwritable(detail: String) -> Failure {
    Failure::new(Step::Writing, Cause::MailPermanent, detail)
}

/// Punycode works with every server on the way, where SMTPUTF8 needs all of them to have it.
fn with_ascii_domain(address: Address) -> Address {
    if address.domain().is_ascii() {
        return address;
    }
    let domain = url::Host::parse(address.domain()).ok();
    domain
        .and_then(|domain| Address::new(address.user(), domain.to_string()).ok())
        .unwrap_or(address)
}
