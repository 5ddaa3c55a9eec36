//! An open connection to the mail server, and the steps that hand it one mail.

use std::time::Duration;

use lettre::Address;
use lettre::transport::smtp::Error as SmtpError;
use lettre::transport::smtp::client::AsyncSmtpConnection;
use lettre::transport::smtp::commands::{Data, Ehlo, Mail, Rcpt, Rset};
use lettre::transport::smtp::extension::{ClientId, Extension, MailBodyParameter, MailParameter};
use tokio::time::timeout;

use super::failure::{Cause, Failure, Step, root_cause};
use super::replies;

const OPENING_TIMEOUT: Duration = Duration::from_secs(30);
const SENDING_TIMEOUT: Duration = Duration::from_secs(300);
const QUIT_TIMEOUT: Duration = Duration::from_secs(2);

pub struct Connection {
    smtp: AsyncSmtpConnection,
    /// The most bytes in one mail, if the server has said (RFC 1870).
    size_limit: Option<usize>,
    /// This is false once a command has gone unanswered, because the next reply could then be to
    /// either.
    is_in_sync: bool,
}

impl Connection {
    /// Says EHLO once more, because lettre keeps nothing of the answer's SIZE.
    pub async fn new(mut smtp: AsyncSmtpConnection, name: ClientId) -> Result<Self, Failure> {
        let size_limit = match run_step(Step::Greeting, smtp.command(Ehlo::new(name))).await {
            Ok(answer) => answer.message().find_map(size_limit),
            // A few servers accept only one EHLO.
            Err(failure) if failure.reply_code.is_some_and(|code| code >= 500) => None,
            Err(failure) => return Err(failure),
        };
        Ok(Self { smtp, size_limit, is_in_sync: true })
    }

    pub fn smtp(&mut self) -> &mut AsyncSmtpConnection {
        &mut self.smtp
    }

    pub fn size_limit(&self) -> Option<usize> {
        self.size_limit
    }

    /// Ends whatever is left of the mail before. Returns false if the connection is of no more use.
    pub async fn reset(&mut self) -> bool {
        self.is_in_sync && matches!(timeout(QUIT_TIMEOUT, self.smtp.command(Rset)).await, Ok(Ok(_)))
    }

    pub async fn send(
        &mut self,
        from: &Address,
        to: &Address,
        message: &[u8],
    ) -> Result<(), Failure> {
        let parameters = self.parameters(from, to, message)?;
        self.is_in_sync = false;
        let sent = async {
            run_step(Step::Sender, self.smtp.command(Mail::new(Some(from.clone()), parameters)))
                .await?;
            run_step(Step::Recipient, self.smtp.command(Rcpt::new(to.clone(), Vec::new()))).await?;
            run_step(Step::Data, self.smtp.command(Data)).await?;
            run_step(Step::Message, self.smtp.message(message)).await.map(drop)
        };
        let sent = Box::pin(sent).await;
        self.is_in_sync = sent.as_ref().err().is_none_or(|failure| failure.reply_code.is_some());
        sent
    }

    fn parameters(
        &self,
        from: &Address,
        to: &Address,
        message: &[u8],
    ) -> Result<Vec<MailParameter>, Failure> {
        let offers = |extension| self.smtp.server_info().supports_feature(extension);
        let mut parameters =
            Vec::from_iter(self.size_limit.map(|_| MailParameter::Size(message.len())));
        if !from.user().is_ascii() || !to.user().is_ascii() {
            if !offers(Extension::SmtpUtfEight) {
                let is_ours = !from.user().is_ascii();
                let (step, cause) = if is_ours {
                    (Step::Sender, Cause::Server)
                } else {
                    (Step::Recipient, Cause::MailPermanent)
                };
                let detail =
                    "The mail server has no SMTPUTF8, so an address must be ASCII before its @.";
                return Err(Failure::new(step, cause, detail));
            }
            parameters.push(MailParameter::SmtpUtfEight);
        }
        if !message.is_ascii() && offers(Extension::EightBitMime) {
            parameters.push(MailParameter::Body(MailBodyParameter::EightBitMime));
        }
        Ok(parameters)
    }

    /// Says QUIT and waits briefly, because the server counts the connection until it has answered.
    pub async fn close(mut self) {
        if self.is_in_sync {
            let _ = timeout(QUIT_TIMEOUT, self.smtp.quit()).await;
        }
    }
}

/// Waits for one step of the conversation, and says what a failure of it means.
pub async fn run_step<T>(
    step: Step,
    exchange: impl Future<Output = Result<T, SmtpError>>,
) -> Result<T, Failure> {
    let limit = if step.is_opening() { OPENING_TIMEOUT } else { SENDING_TIMEOUT };
    let late = format!("The mail server did not answer within {} seconds.", limit.as_secs());
    let answer = timeout(limit, exchange).await.map_err(|_| Failure::unanswered(step, late))?;
    answer.map_err(|error| {
        let said = root_cause(&error).to_string();
        match error.status().map(u16::from) {
            Some(code) => {
                let detail = format!("The mail server answered: {code} {said}");
                Failure {
                    reply_code: Some(code),
                    ..Failure::new(step, replies::classify(step, code, &said), detail)
                }
            }
            None if error.is_response() => Failure::unanswered(
                step,
                "The mail server hung up, or answered with something other than SMTP.",
            ),
            None => Failure::unanswered(step, format!("The connection failed: {said}.")),
        }
    })
}

/// Reads the size limit from one line of the reply to EHLO. A size of 0 means no limit.
fn size_limit(line: &str) -> Option<usize> {
    let (keyword, bytes) = line.split_once(' ')?;
    bytes.trim().parse().ok().filter(|bytes| keyword.eq_ignore_ascii_case("SIZE") && *bytes > 0)
}
