//! A test mail for the operator, sent as any other is, and advice if it does not go.

use uuid::Uuid;

use super::failure::{Cause, Failure, Step};
use super::{Email, Mailer};

/// Sends a test mail. Both the success and the error hold a report for the operator.
pub async fn send_test(mailer: &Mailer, to: &str, public_url: &str) -> Result<String, String> {
    let explain = |failure: Failure| {
        format!(
            "the test mail failed while {}.\n{}\n{}",
            failure.step.activity(),
            failure.detail,
            advice(&failure)
        )
    };
    let mut connection = mailer.relay.connect(None).await.map_err(explain)?;
    let paragraphs = ["This is a test of Bailiwick's mail settings. They work."];
    let email = Email::with_link(
        "A test mail from Bailiwick",
        &paragraphs,
        "Links in mail lead here",
        public_url,
    );
    let sent = mailer.send(&mut connection, Uuid::new_v4(), to, email).await;

    let security = if connection.smtp().is_encrypted() { "encrypted" } else { "not encrypted" };
    let mut report =
        format!("The mail server accepted a test mail for {to}. The connection was {security}.");
    if let Some(bytes) = connection.size_limit() {
        report += &format!(
            "\nIt takes up to {} KiB in one mail. A report that would pass that is linked.",
            bytes / 1024
        );
    }
    connection.close().await;
    sent.map(|()| report).map_err(explain)
}

fn advice(failure: &Failure) -> &'static str {
    let wants_sign_in = failure.reply_code == Some(530);
    match (failure.cause, failure.step) {
        (Cause::Connections, _) => {
            "The account has too many connections open. A running server would wait and use fewer; \
             BAILIWICK_SMTP_CONNECTIONS sets the most."
        }
        (Cause::Rate, _) => {
            "The account is sending too fast. A running server would slow down. Try again in a minute."
        }
        (Cause::Quota, _) => {
            "The account in BAILIWICK_SMTP_URL has used up its quota, or its own mailbox is full. \
             A running server would keep its mail waiting."
        }
        (_, Step::Token) => {
            "Check BAILIWICK_SMTP_OAUTH_TOKEN_URL, and the client id, client secret, refresh token and scope in the \
             other BAILIWICK_SMTP_OAUTH_ settings. Secrets and refresh tokens expire."
        }
        (_, Step::Connect | Step::Greeting) => {
            "Check the host and port in BAILIWICK_SMTP_URL, and that this machine may connect there. \
             Port 465 usually takes smtps://HOST, and port 587 smtp://HOST?tls=required."
        }
        (_, Step::Tls) => {
            "Check BAILIWICK_SMTP_URL: its host must be the name in the certificate, and port 465 usually takes \
             smtps://HOST, and port 587 smtp://HOST?tls=required. For a private authority, set SSL_CERT_FILE."
        }
        (_, Step::SignIn) => {
            "Check the user and password in BAILIWICK_SMTP_URL, which are percent-encoded, and that it asks for TLS. \
             With XOAUTH2, check BAILIWICK_SMTP_OAUTH_SCOPE, and that the client may send as that user."
        }
        _ if wants_sign_in => {
            "The server wants TLS or a sign-in first. Add ?tls=required, or a user and password, to BAILIWICK_SMTP_URL."
        }
        (Cause::Server, _) => {
            "Check that the account in BAILIWICK_SMTP_URL may send mail, and as BAILIWICK_MAIL_FROM."
        }
        (Cause::ServerOrRecipient, _) => {
            "Check that BAILIWICK_SMTP_URL signs in with an account that may send from BAILIWICK_MAIL_FROM to this address."
        }
        (Cause::MailTemporary, _) => {
            "This is about this one mail, and may pass. A running server would try it again."
        }
        (_, Step::Writing | Step::Recipient) => {
            "The server can be used, but not for this address. Check --to."
        }
        _ => {
            "The server can be used, but refuses this mail. Check its rules for BAILIWICK_MAIL_FROM and for --to."
        }
    }
}
