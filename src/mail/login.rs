//! Signing in to the mail server, with a password or with an OAuth token.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS, Mechanism};
use lettre::transport::smtp::client::AsyncSmtpConnection;

use super::connection::run_step;
use super::failure::{Cause, Failure, Step};
use super::oauth::OAuth;
use super::secrets;

const CHALLENGE: u16 = 334;

pub enum Login {
    Password { user: String, password: String },
    Token { user: String, oauth: Box<OAuth> },
}

impl Login {
    pub async fn sign_in(&self, smtp: &mut AsyncSmtpConnection) -> Result<(), Failure> {
        match self {
            Self::Password { user, password } => with_password(smtp, user, password).await,
            Self::Token { user, oauth } => with_token(smtp, user, oauth).await,
        }
    }
}

async fn with_password(
    smtp: &mut AsyncSmtpConnection,
    user: &str,
    password: &str,
) -> Result<(), Failure> {
    if smtp.server_info().get_auth_mechanism(DEFAULT_MECHANISMS).is_none() {
        return Err(not_offered(smtp, "a password"));
    }
    let credentials = Credentials::new(user.to_owned(), password.to_owned());
    let signed_in = run_step(Step::SignIn, smtp.auth(DEFAULT_MECHANISMS, &credentials)).await;
    let sent =
        [BASE64_STANDARD.encode(format!("\0{user}\0{password}")), BASE64_STANDARD.encode(password)];
    signed_in.map(drop).map_err(|failure| redact(&[&sent[0], &sent[1]], failure))
}

/// lettre's own XOAUTH2 gives up at the challenge with which Gmail begins a refusal, and so loses
/// the reason.
async fn with_token(
    smtp: &mut AsyncSmtpConnection,
    user: &str,
    oauth: &OAuth,
) -> Result<(), Failure> {
    if !smtp.server_info().supports_auth_mechanism(Mechanism::Xoauth2) {
        return Err(not_offered(smtp, "XOAUTH2"));
    }
    let token = oauth.token().await?;
    let sent = BASE64_STANDARD.encode(format!("user={user}\x01auth=Bearer {token}\x01\x01"));
    let exchange = async {
        let answer = smtp.command(format!("AUTH XOAUTH2 {sent}\r\n")).await?;
        if answer.has_code(CHALLENGE) { smtp.command("\r\n").await } else { Ok(answer) }
    };
    let Err(failure) = run_step(Step::SignIn, exchange).await else { return Ok(()) };
    if failure.cause == Cause::Server && failure.reply_code.is_some() {
        oauth.forget(&token).await;
    }
    Err(redact(&[&sent, &token], failure))
}

fn not_offered(smtp: &AsyncSmtpConnection, way: &str) -> Failure {
    let known = [Mechanism::Xoauth2, Mechanism::Plain, Mechanism::Login];
    let instead = match smtp.server_info().get_auth_mechanism(&known) {
        Some(other) => format!(", but it offers {other}"),
        None if smtp.can_starttls() => " before TLS has started".to_owned(),
        None => String::new(),
    };
    Failure::new(
        Step::SignIn,
        Cause::Server,
        format!("The mail server offers no sign-in with {way}{instead}."),
    )
}

fn redact(sent: &[&str], failure: Failure) -> Failure {
    Failure { detail: secrets::redact(sent, &failure.detail), ..failure }
}
