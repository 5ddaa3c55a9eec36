//! The mail server that accepts our mail: its address, and opening a connection to it.
//!
//! lettre's pooled transport is not used, because it reports a refused password and a refused
//! recipient alike, and returns a connection to its pool after a time-out in the middle of a
//! message.

use std::io::ErrorKind;

use lettre::Address;
use lettre::transport::smtp::Error as SmtpError;
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use percent_encoding::percent_decode_str;
use url::{Host, Url};

use super::connection::{Connection, run_step};
use super::failure::{Cause, Failure, Step, root_cause};
use super::login::Login;
use super::oauth::OAuth;
use super::setting::is_loopback;

/// A parsed `BAILIWICK_SMTP_URL`.
pub struct Relay {
    host: String,
    port: u16,
    security: Security,
    login: Option<Login>,
}

enum Security {
    Plain,
    StartTls(TlsParameters),
    Tls(TlsParameters),
}

impl Relay {
    /// The error never repeats the URL, which may hold a password.
    pub fn new(text: &str, oauth: Option<OAuth>, sender: &Address) -> Result<Self, String> {
        let url = Url::parse(text).map_err(|error| format!("it is not a URL: {error}"))?;
        if url.fragment().is_some() || !matches!(url.path(), "" | "/") {
            return Err("it has a path or a fragment; in a password, write / as %2F and # as %23"
                .to_owned());
        }
        let host = match url.host() {
            Some(Host::Ipv6(address)) => address.to_string(),
            Some(host) => host.to_string(),
            None => return Err("it names no host".to_owned()),
        };
        let tls = || TlsParameters::new(host.clone()).map_err(|error| error.to_string());
        // A misspelt option must not quietly mean "no TLS".
        let (security, usual_port) = match (url.scheme(), url.query()) {
            ("smtp", None) => (Security::Plain, 25),
            ("smtp", Some("tls=required")) => (Security::StartTls(tls()?), 587),
            ("smtps", None | Some("tls=required")) => (Security::Tls(tls()?), 465),
            _ => {
                return Err(
                    "it must be smtp://HOST, smtp://HOST?tls=required or smtps://HOST".to_owned()
                );
            }
        };
        if oauth.is_some() && matches!(security, Security::Plain) && !is_loopback(&url) {
            return Err("an OAuth token is sent only over TLS; use smtps:// or add ?tls=required"
                .to_owned());
        }
        let decode = |part: &str| percent_decode_str(part).decode_utf8_lossy().into_owned();
        let login = match (url.username(), url.password(), oauth) {
            ("", None, None) => None,
            (_, None, None) => return Err("it names a user and no password".to_owned()),
            (user, Some(password), None) => {
                Some(Login::Password { user: decode(user), password: decode(password) })
            }
            ("", None, Some(oauth)) => {
                Some(Login::Token { user: sender.to_string(), oauth: oauth.into() })
            }
            (user, None, Some(oauth)) => {
                Some(Login::Token { user: decode(user), oauth: oauth.into() })
            }
            (_, Some(_), Some(_)) => {
                return Err("it has a password, and OAuth is set up too; keep one".to_owned());
            }
        };
        Ok(Self { port: url.port().unwrap_or(usual_port), host, security, login })
    }

    /// Reuses `idle` if the server still answers on it.
    pub async fn connect(&self, idle: Option<Connection>) -> Result<Connection, Failure> {
        if let Some(mut idle) = idle
            && idle.reset().await
        {
            return Ok(idle);
        }
        let name = ClientId::default();
        let mut smtp = Box::pin(self.greet(&name)).await?;
        if let Security::StartTls(tls) = &self.security {
            if !smtp.can_starttls() {
                return Err(Failure::new(
                    Step::Tls,
                    Cause::Server,
                    "STARTTLS is not supported by the mail server.",
                ));
            }
            run_step(Step::Tls, Box::pin(smtp.starttls(tls.clone(), &name))).await?;
        }
        let mut connection = Connection::new(smtp, name).await?;
        if let Some(login) = &self.login
            && let Err(failure) = Box::pin(login.sign_in(connection.smtp())).await
        {
            connection.close().await;
            return Err(failure);
        }
        Ok(connection)
    }

    async fn greet(&self, name: &ClientId) -> Result<AsyncSmtpConnection, Failure> {
        let tls = match &self.security {
            Security::Tls(tls) => Some(tls.clone()),
            Security::Plain | Security::StartTls(_) => None,
        };
        // lettre takes three steps in one call, so only its error tells how far it came.
        let mut step = Step::Connect;
        let opening = async {
            let opened = AsyncSmtpConnection::connect_tokio1(
                (self.host.as_str(), self.port),
                None,
                name,
                tls,
                None,
            );
            opened.await.inspect_err(|error| step = self.step_of(error))
        };
        let opened = run_step(Step::Connect, opening).await;
        opened.map_err(|failure| Failure { step, ..failure })
    }

    fn step_of(&self, error: &SmtpError) -> Step {
        let kind = root_cause(error).downcast_ref().map(std::io::Error::kind);
        let is_in_handshake = matches!(self.security, Security::Tls(_))
            && matches!(kind, Some(ErrorKind::InvalidData | ErrorKind::UnexpectedEof));
        if error.is_tls() || is_in_handshake {
            Step::Tls
        } else if error.status().is_some() || error.is_response() {
            Step::Greeting
        } else {
            Step::Connect
        }
    }
}
