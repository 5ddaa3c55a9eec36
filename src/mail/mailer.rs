//! The mail settings, checked, and the sending of one letter with them.

use lettre::Address;
use lettre::message::Mailbox;
use uuid::Uuid;

use super::Email;
use super::connection::Connection;
use super::oauth::OAuth;
use super::relay::Relay;
use super::setting::{given, wrong};
use super::trouble::{Cause, Step, Trouble};
use crate::support::error::Result;
use crate::support::settings::Settings;

pub struct Mailer {
    pub(super) relay: Relay,
    from: Mailbox,
}

impl Mailer {
    /// Nothing where mail is not set up.
    pub fn from_settings(Settings { mail: settings, .. }: &Settings) -> Result<Option<Self>> {
        let Some(url) = given(&settings.smtp_url) else { return Ok(None) };
        let from = given(&settings.mail_from).and_then(|from| from.parse::<Mailbox>().ok()).ok_or_else(|| {
            wrong("BAILIWICK_MAIL_FROM", "mail needs a sender, such as \"Reports <reports@example.com>\"")
        })?;
        let from = Mailbox::new(from.name, with_ascii_domain(from.email));
        let relay = Relay::new(url, OAuth::from_settings(settings)?, &from.email);
        Ok(Some(Self { relay: relay.map_err(|why| wrong("BAILIWICK_SMTP_URL", &why))?, from }))
    }

    /// The cause is `Size` only if the letter went with an attachment that it could do without.
    pub(super) async fn send(
        &self,
        over: &mut Connection,
        id: Uuid,
        to: &str,
        mut letter: Email,
    ) -> Result<(), Trouble> {
        let to = to.parse().map(with_ascii_domain);
        let to = to.map_err(|error| unwritable(format!("The address is not valid: {error}")))?;
        let mut lighter = letter.without_attachment.take();
        let mut message = self.encode(id, &to, letter).await?;
        if let Some(lighter) = lighter.take_if(|_| over.size_limit().is_some_and(|limit| message.len() > limit)) {
            message = self.encode(id, &to, *lighter).await?;
        }
        over.send(&self.from.email, &to, &message).await.map_err(|trouble| match trouble.cause {
            Cause::Size if lighter.is_none() => Trouble { cause: Cause::MailForGood, ..trouble },
            _ => trouble,
        })
    }

    async fn encode(&self, id: Uuid, to: &Address, letter: Email) -> Result<Vec<u8>, Trouble> {
        let (from, to) = (self.from.clone(), Mailbox::new(None, to.clone()));
        let message_id = format!("<{id}@{}>", from.email.domain());
        // Encoding megabytes of attachment would hold up an async worker.
        let message = tokio::task::spawn_blocking(move || letter.encode(from, to, message_id)).await;
        let message = message.map_err(|error| error.to_string()).flatten();
        message.map_err(|cause| unwritable(format!("The mail cannot be encoded: {cause}")))
    }
}

fn unwritable(detail: String) -> Trouble {
    Trouble::new(Step::Writing, Cause::MailForGood, detail)
}

/// Punycode works with every server on the way, where SMTPUTF8 needs all of them to have it.
fn with_ascii_domain(address: Address) -> Address {
    if address.domain().is_ascii() {
        return address;
    }
    let domain = url::Host::parse(address.domain()).ok();
    domain.and_then(|domain| Address::new(address.user(), domain.to_string()).ok()).unwrap_or(address)
}
