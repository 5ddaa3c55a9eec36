//! Why a mail was not sent: at which step, with what cause, and in what words.

use std::error::Error;

const UNUSABLE: &str = "The mail server cannot be used.";
const SLOWED: &str = "The mail server has asked us to slow down.";
const OVER_QUOTA: &str = "The mail account has used up its quota for now.";
const MAX_DETAIL_CHARS: usize = 500;

/// The steps of sending a mail, in the order in which they are taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Connect,
    Greeting,
    Tls,
    Token,
    SignIn,
    Writing,
    Sender,
    Recipient,
    Data,
    Message,
}

impl Step {
    /// Whether it is part of opening a connection, when the server knows nothing yet of any mail.
    pub fn is_opening(self) -> bool {
        self <= Self::SignIn
    }

    pub fn activity(self) -> &'static str {
        match self {
            Self::Token => "getting an OAuth token",
            Self::Connect => "connecting",
            Self::Greeting => "waiting for the greeting",
            Self::Tls => "starting TLS",
            Self::SignIn => "signing in",
            Self::Writing => "writing the mail",
            Self::Sender => "naming the sender",
            Self::Recipient => "naming the recipient",
            Self::Data | Self::Message => "handing over the mail",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The server accepts no more connections from us.
    Connections,
    /// The server accepts no more mail for some seconds or minutes.
    Rate,
    /// The server accepts no more mail for some hours.
    Quota,
    /// It is away, or refuses our account or our sender.
    Server,
    /// It is most likely the server's fault, but may hold for some recipients only, as when
    /// relaying is denied.
    ServerOrRecipient,
    /// This mail might go without its attachment.
    Size,
    /// This mail was refused, but may go later.
    MailTemporary,
    /// This mail will never go.
    MailPermanent,
}

impl Cause {
    /// Returns a message for a failure of the server, or `None` for a failure of one mail.
    /// Anyone may read the message, since it names no address or account.
    pub fn server_message(self) -> Option<&'static str> {
        match self {
            Self::Connections | Self::Rate => Some(SLOWED),
            Self::Quota => Some(OVER_QUOTA),
            Self::Server | Self::ServerOrRecipient => Some(UNUSABLE),
            Self::Size | Self::MailTemporary | Self::MailPermanent => None,
        }
    }
}

/// Returns the start of a stored reason, if it is about the mail server or the account and not
/// about that mail.
pub fn server_message_of(reason: &str) -> Option<&'static str> {
    [UNUSABLE, SLOWED, OVER_QUOTA]
        .into_iter()
        .find(|words| reason.starts_with(words.trim_end_matches('.')))
}

/// Returns the innermost error, which says most and has none of the wrappers' jargon.
pub fn root_cause<'a>(error: &'a (dyn Error + 'static)) -> &'a (dyn Error + 'static) {
    error.source().map_or(error, root_cause)
}

#[derive(Debug)]
pub struct Failure {
    pub step: Step,
    pub cause: Cause,
    /// A sentence, which may quote the server. It holds no secret.
    pub detail: String,
    pub reply_code: Option<u16>,
}

impl Failure {
    pub fn new(step: Step, cause: Cause, detail: impl AsRef<str>) -> Self {
        // Part of it is whatever another server chose to say.
        let detail =
            detail.as_ref().replace(char::is_control, " ").chars().take(MAX_DETAIL_CHARS).collect();
        Self { step, cause, detail, reply_code: None }
    }

    /// Makes the failure for a connection that broke, or a reply that never came.
    pub fn unanswered(step: Step, detail: impl AsRef<str>) -> Self {
        let cause = match step {
            // The server may have taken the mail. Charging its attempts puts a limit on the
            // repeats.
            Step::Message => Cause::MailTemporary,
            Step::Recipient | Step::Data => Cause::ServerOrRecipient,
            _ => Cause::Server,
        };
        Self::new(step, cause, detail)
    }

    /// Returns the text that is stored with the mail, for its recipient to read.
    pub fn reason(&self) -> String {
        match self.cause.server_message() {
            // The provider's words describe the operator's account.
            Some(words) if self.step == Step::Token => {
                format!("{words} There is no token to sign in with.")
            }
            Some(words) => format!("{words} {}", self.detail),
            None => self.detail.clone(),
        }
    }
}
