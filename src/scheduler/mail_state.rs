//! What became of a delivery's mail, and how much of that an administrator may learn.
//!
//! A mail can be missing because the result was empty, withheld because of which forms it holds, or refused for its
//! size or content. Each tells something about the recipient's rows.

use strum::{EnumString, IntoStaticStr};

use crate::db::stored_as_text;
use crate::mail;
use crate::support::error::{Error, Result};

/// What became of a delivery's mail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, async_graphql::Enum, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum MailStatus {
    /// There is none: mail is not set up, or the schedule does not mail an empty result.
    None,
    /// It waits for its first or a further attempt.
    Queued,
    /// The mail server accepted it.
    Sent,
    /// The mail server refused it, or the attempts ran out.
    Failed,
    /// The recipient had lost access, or unsubscribed, by the time it was to go.
    Withheld,
}
stored_as_text!(MailStatus);

#[derive(Clone)]
pub struct MailState {
    pub status: Result<MailStatus>,
    pub error: Option<String>,
}

impl MailState {
    pub(super) fn shown(
        to_recipient: bool,
        mails_when_empty: bool,
        status: Option<MailStatus>,
        reason: Option<String>,
        reply_code: Option<i32>,
    ) -> Self {
        if to_recipient {
            return Self { status: Ok(status.unwrap_or(MailStatus::None)), error: reason };
        }
        let error = reason.filter(|_| mails_when_empty).and_then(|reason| whatever_the_rows(&reason, reply_code));
        Self { status: Err(Error::forbidden("Only its recipient may see what became of a delivery's mail.")), error }
    }
}

/// The trouble in fixed words, if any other mail to that address would have met it too.
fn whatever_the_rows(reason: &str, reply_code: Option<i32>) -> Option<String> {
    if let Some(words) = mail::shared_part(reason) {
        return Some(words.to_owned());
    }
    // RFC 3463's codes for a full mailbox or a long message, and for content and policy.
    let is_about_the_message = ["5.2.2", "5.2.3", "5.3.4", "5.6.", "5.7."].iter().any(|code| reason.contains(code));
    match reply_code {
        Some(code @ (550 | 551 | 553)) if !is_about_the_message => {
            Some(format!("The mail server refused the address ({code})."))
        }
        _ => None,
    }
}
