//! Decides whether a mail server's refusal is about the server, the account or one mail.
//!
//! The codes alone do not tell: a daily quota is 550 at Gmail, 554 at Microsoft 365 and 454 at
//! Amazon SES, and a full mailbox can be the recipient's or our own. So the step and the words
//! count too.

use super::failure::{Cause, Step};

const QUOTA: &[&str] = &[
    "daily",
    "hourly",
    "per day",
    "per hour",
    "sending quota",
    "sending limit",
    "submission quota",
    // Microsoft 365 says this of the sender's limit and of the sender's own mailbox.
    "quotaexceededexception",
];
const CONNECTIONS: &[&str] = &[
    "concurren",
    "simultaneous",
    "too many connections",
    "too many sessions",
    "connection limit",
    "thread limit",
];
const RATE: &[&str] = &[
    "rate limit",
    "rate-limit",
    "ratelimit",
    "rate exceeded",
    "sending rate",
    "submission rate",
    "relay limit",
    "throttl",
    "too much mail",
    "too many messages",
    "too many mails",
    "too many emails",
    "too many login",
    "too fast",
    "slow down",
    "server busy",
];
const ACCOUNT: &[&str] = &[
    "sender address rejected",
    "sender verify failed",
    "client host rejected",
    "helo command rejected",
    "authentication required",
    "not authenticated",
    "sendasdenied",
    "outboundspam",
    "access denied: user",
    "sending paused",
    "sending suspended",
];
const RELAYING: &[&str] = &[
    "relay access denied",
    "relaying denied",
    "relay denied",
    "relay not permitted",
    "relaying not allowed",
    "unable to relay",
    "credentials for relay",
    // Amazon SES says this of the sender and, in its sandbox, of a recipient.
    "is not verified",
];
const RECIPIENT: &[&str] =
    &["greylist", "graylist", "grey-list", "is receiving", "for this recipient"];
const SIZE: &[&str] = &["too large", "too big", "message size", "size limit"];
const CONTENT: &[&str] = &["spam", "virus", "content"];

pub fn classify(step: Step, code: u16, text: &str) -> Cause {
    let reply = Reply::new(code, text);
    let own = if code < 500 { Cause::MailTemporary } else { Cause::MailPermanent };
    // 421 closes the connection, so it is never about one mail alone.
    let may_be_own = step >= Step::Recipient && code != 421;
    let is_our_quota = step < Step::Recipient && reply.says(&["quota"]);
    if may_be_own
        && (reply.says(RECIPIENT) || reply.has_status(&["1.1", "1.2", "1.3", "1.6", "1.10"]))
    {
        own
    } else if reply.says(QUOTA) || code >= 500 && reply.has_status(&["4.5"]) || is_our_quota {
        Cause::Quota
    } else if reply.says(CONNECTIONS) || code == 432 && reply.has_status(&["3.2"]) {
        Cause::Connections
    } else if reply.says(RATE) || code < 500 && reply.has_status(&["4.5", "5.3", "7.28"]) {
        Cause::Rate
    } else if !step.is_opening() && (code == 552 || code >= 500 && reply.is_about_size()) {
        Cause::Size
    } else if code == 421 && reply.has_status(&["7.0"]) {
        Cause::Rate
    } else if step < Step::Recipient || reply.is_about_the_account() {
        Cause::Server
    } else if may_be_own && reply.says(CONTENT) {
        own
    } else if !may_be_own
        || reply.says(RELAYING)
        || code < 500 && reply.has_status(&["3.1", "3.2", "3.5"])
    {
        Cause::ServerOrRecipient
    } else {
        own
    }
}

struct Reply {
    code: u16,
    /// RFC 3463's subject and detail, such as "1.1" for 5.1.1.
    status: Option<String>,
    words: String,
}

impl Reply {
    fn new(code: u16, text: &str) -> Self {
        let first = text.split_whitespace().next().unwrap_or_default().trim_start_matches('#');
        let status =
            first.strip_prefix("4.").or_else(|| first.strip_prefix("5.")).map(str::to_owned);
        // Servers repeat addresses, and daily@example.com says nothing about a quota.
        let words: Vec<&str> = text
            .split_whitespace()
            .filter(|word| !word.contains('@') && !word.contains("://"))
            .collect();
        Self { code, status, words: words.join(" ").to_lowercase() }
    }

    fn says(&self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.words.contains(phrase))
    }

    fn has_status(&self, statuses: &[&str]) -> bool {
        self.status.as_deref().is_some_and(|status| statuses.contains(&status))
    }

    fn is_about_size(&self) -> bool {
        self.has_status(&["2.3", "3.4"]) || self.says(SIZE)
    }

    fn is_about_the_account(&self) -> bool {
        matches!(self.code, 530 | 534 | 535 | 538)
            || self.has_status(&["1.7", "1.8", "7.57", "7.60"])
            || self.says(ACCOUNT)
    }
}

#[cfg(test)]
mod tests {
    use super::Cause::*;
    use super::Step::{Data, Greeting, Message, Recipient, Sender, SignIn};
    use super::*;

    fn assert_classified(cases: &[(Step, &str, Cause)]) {
        for (step, reply, cause) in cases {
            assert_eq!(
                classify(*step, reply[..3].parse().unwrap(), &reply[4..]),
                *cause,
                "{reply}"
            );
        }
    }

    #[test]
    fn microsoft_365() {
        let store = |code: &str, exception: &str| {
            format!("554 {code} STOREDRV.Submission.Exception:{exception}")
        };
        assert_classified(&[
            (Message, "432 4.3.2 Concurrent connections limit exceeded.", Connections),
            (Message, "432 4.3.2 STOREDRV.ClientSubmit; sender thread limit exceeded", Connections),
            (
                Sender,
                "421 4.4.2 Message submission rate for this client has exceeded the configured limit",
                Rate,
            ),
            (Message, &store("5.2.0", "SubmissionQuotaExceededException"), Quota),
            (
                Message,
                &store("5.2.2 mailbox full;", "QuotaExceededException.MapiExceptionQuotaExceeded"),
                Quota,
            ),
            (Message, &store("5.2.0", "SendAsDeniedException.MapiExceptionSendAsDenied"), Server),
            (
                Message,
                "550 5.2.252 Sender throttled due to continuous send as denied errors.",
                Rate,
            ),
            (SignIn, "535 5.7.3 Authentication unsuccessful", Server),
            (Recipient, "550 5.4.1 Recipient address rejected: Access denied", MailPermanent),
        ]);
    }

    #[test]
    fn gmail() {
        assert_classified(&[
            (Data, "550 5.4.5 Daily user sending limit exceeded.", Quota),
            (Sender, "550 5.7.1 Daily SMTP relay limit exceeded for customer.", Quota),
            (Greeting, "421 4.7.0 Try again later, closing connection.", Rate),
            (Greeting, "421 4.4.5 Server busy, try again later.", Rate),
            (Recipient, "450 4.2.1 Peak SMTP relay limit exceeded for customer.", Rate),
            (
                Recipient,
                "450 4.2.1 The user you are trying to contact is receiving mail too quickly.",
                MailTemporary,
            ),
            (
                Recipient,
                "452 4.2.2 The email account that you tried to reach is over quota.",
                MailTemporary,
            ),
            (Message, "451 4.3.0 Mail server temporarily rejected message.", MailTemporary),
            (Message, "421 4.3.0 Temporary System Problem. Try again later", ServerOrRecipient),
        ]);
    }

    #[test]
    fn amazon_ses() {
        assert_classified(&[
            (Greeting, "421 Too many concurrent SMTP connections", Connections),
            (Message, "454 Throttling failure: Maximum sending rate exceeded", Rate),
            (Message, "454 Throttling failure: Daily message quota exceeded", Quota),
            (Message, "552 Message is too long.", Size),
            (
                Message,
                "554 Access denied: User arn is not authorized to perform ses:SendRawEmail",
                Server,
            ),
            (Message, "554 Message rejected: Email address is not verified.", ServerOrRecipient),
            (Sender, "530 Authentication required", Server),
        ]);
    }

    #[test]
    fn postfix() {
        assert_classified(&[
            (
                Greeting,
                "421 4.7.0 mx.example Error: too many connections from 192.0.2.1",
                Connections,
            ),
            (Sender, "450 4.7.1 Error: too much mail from 192.0.2.1", Rate),
            (Sender, "452 4.3.1 Insufficient system storage", Server),
            (Sender, "552 5.3.4 Message size exceeds fixed limit", Size),
            (
                Recipient,
                "553 5.7.1 <a@b.example>: Sender address rejected: not owned by user c",
                Server,
            ),
            (Recipient, "554 5.7.1 <a@b.example>: Relay access denied", ServerOrRecipient),
            (Recipient, "454 4.7.1 <a@b.example>: Relay access denied", ServerOrRecipient),
            (
                Recipient,
                "450 4.2.0 <a@b.example>: Sender address rejected: Greylisted",
                MailTemporary,
            ),
            (
                Recipient,
                "550 5.1.1 <a@b.example>: Recipient address rejected: User unknown in relay table",
                MailPermanent,
            ),
            (Message, "550 5.7.1 message content rejected", MailPermanent),
        ]);
    }

    #[test]
    fn an_address_or_a_link_in_a_reply_is_not_taken_for_its_meaning() {
        assert_classified(&[
            (Recipient, "550 <daily@throttle.example>: no such user", MailPermanent),
            (Message, "554 Refused, see https://example.com/rate-limit", MailPermanent),
        ]);
    }

    #[test]
    fn no_reply_to_the_opening_of_a_connection_is_charged_to_a_mail() {
        for code in 400..600 {
            for text in ["", "5.1.1 unknown", "5.3.4 too big", "greylisted", "spam"] {
                assert!(
                    [Greeting, SignIn]
                        .iter()
                        .all(|step| classify(*step, code, text).server_message().is_some())
                );
            }
        }
    }
}
