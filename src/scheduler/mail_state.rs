//! What became of a delivery's mail, and how much of that an administrator may learn.
//!
//! A mail can be missing because the result was empty, withheld because of which forms it holds, or
//! refused for its size or content. Each tells something about the recipient's rows.

use strum::{EnumString, IntoStaticStr};

use crate::db::stored_as_text;
use crate::mail;
use crate::support::error::{Error, Result};

/// The outcome of a delivery's mail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum MailStatus {
    /// There is no mail: mail is not set up, or the schedule does not mail an empty result.
    None,
    /// The mail waits for its first or a further attempt.
    Queued,
    Sent,
    /// The mail server refused the mail, or the attempts ran out.
    Failed,
    /// The recipient had lost access, or unsubscribed, by the time the mail was to be sent.
    Withheld,
}
stored_as_text!(MailStatus);

#[derive(Clone)]
pub struct MailState {
    pub status: Result<MailStatus>,
    pub error: Option<String>,
}

impl MailState {
    pub(super) fn for_recipient(status: Option<MailStatus>, reason: Option<String>) -> Self {
        Self { status: Ok(status.unwrap_or(MailStatus::None)), error: reason }
    }

    pub(super) fn for_administrator(
        mail_when_empty: bool,
        reason: Option<String>,
        reply_code: Option<i32>,
    ) -> Self {
        // Where an empty result is not mailed, any error would reveal that the result has rows.
        let reason = reason.filter(|_| mail_when_empty);
        let error = reason.and_then(|reason| content_independent_error(&reason, reply_code));
        let hidden =
            Error::forbidden("Only its recipient may see what became of a delivery's mail.");
        Self { status: Err(hidden), error }
    }
}

/// Describes the failure in fixed words, if any other mail to that address would have failed in the
/// same way.
fn content_independent_error(reason: &str, reply_code: Option<i32>) -> Option<String> {
    if let Some(words) = mail::server_message_of(reason) {
        return Some(words.to_owned());
    }
    // These are RFC 3463's codes for a full mailbox or a long message, and for content and policy.
    let message_codes = ["5.2.2", "5.2.3", "5.3.4", "5.6.", "5.7."];
    let is_about_the_message = message_codes.iter().any(|code| reason.contains(code));
    match reply_code {
        Some(code @ (550 | 551 | 553)) if !is_about_the_message => {
            Some(format!("The mail server refused the address ({code})."))
        }
        _ => None,
    }
}
