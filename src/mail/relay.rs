//! The mail server that takes our mail: its address, and a conversation with it.
//!
//! lettre's pooled transport is not used, because it reports a refused password and a refused recipient alike,
//! and returns a connection to its pool after a time-out in the middle of a message.

use std::str::FromStr;
use std::time::Duration;

use lettre::Message;
use lettre::transport::smtp::Error as SmtpError;
use lettre::transport::smtp::authentication::{Credentials, DEFAULT_MECHANISMS};
use lettre::transport::smtp::client::{AsyncSmtpConnection, TlsParameters};
use lettre::transport::smtp::extension::ClientId;
use percent_encoding::percent_decode_str;
use tokio::time::timeout;
use url::{Host, Url};

const GREETING_LIMIT: Duration = Duration::from_secs(30);
const SENDING_LIMIT: Duration = Duration::from_secs(300);
const GOODBYE_LIMIT: Duration = Duration::from_secs(2);
const AUTHENTICATION_REQUIRED: u16 = 530;

/// A parsed `BAILIWICK_SMTP_URL`.
pub(super) struct Relay {
    host: String,
    port: u16,
    security: Security,
    credentials: Option<Credentials>,
}

enum Security {
    Plain,
    StartTls(TlsParameters),
    Tls(TlsParameters),
}

/// Why a mail did not go, in words that are kept with it.
pub(super) struct Failure {
    pub reason: String,
    pub reply_code: Option<u16>,
    /// Whether this very mail was refused. Trouble with the server as a whole is worth another attempt.
    pub is_final: bool,
}

impl Failure {
    pub fn passing(reason: String) -> Self {
        Self { reason, reply_code: None, is_final: false }
    }

    pub fn for_good(reason: String) -> Self {
        Self { is_final: true, ..Self::passing(reason) }
    }

    fn of(what: &str, error: &SmtpError, is_final: bool) -> Self {
        Self { reason: format!("The mail server {what}: {error}"), reply_code: error.status().map(u16::from), is_final }
    }
}

pub(super) struct Connection(AsyncSmtpConnection);

impl FromStr for Relay {
    /// Never repeats the URL, which may hold a password.
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let url = Url::parse(text).map_err(|error| format!("it is not a URL: {error}"))?;
        if url.fragment().is_some() || !matches!(url.path(), "" | "/") {
            return Err("it has a path or a fragment; in a password, write / as %2F and # as %23".to_owned());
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
            _ => return Err("it must be smtp://HOST, smtp://HOST?tls=required or smtps://HOST".to_owned()),
        };
        let decode = |part: &str| percent_decode_str(part).decode_utf8_lossy().into_owned();
        let credentials = match (url.username(), url.password()) {
            ("", None) => None,
            (user, Some(password)) => Some(Credentials::new(decode(user), decode(password))),
            (_, None) => return Err("it names a user and no password".to_owned()),
        };
        Ok(Self { port: url.port().unwrap_or(usual_port), host, security, credentials })
    }
}

impl Relay {
    /// Reuses `idle` if the server still answers on it.
    pub(super) async fn connect(&self, idle: Option<Connection>) -> Result<Connection, Failure> {
        if let Some(mut idle) = idle
            && timeout(GOODBYE_LIMIT, idle.0.test_connected()).await == Ok(true)
        {
            return Ok(idle);
        }
        match timeout(GREETING_LIMIT, Box::pin(self.greet())).await {
            Ok(greeted) => greeted.map(Connection).map_err(|error| Failure::of("cannot be used", &error, false)),
            Err(_) => Err(too_slow(GREETING_LIMIT)),
        }
    }

    async fn greet(&self) -> Result<AsyncSmtpConnection, SmtpError> {
        let name = ClientId::default();
        let tls = match &self.security {
            Security::Tls(tls) => Some(tls.clone()),
            Security::Plain | Security::StartTls(_) => None,
        };
        let address = (self.host.as_str(), self.port);
        let mut connection = AsyncSmtpConnection::connect_tokio1(address, None, &name, tls, None).await?;
        if let Security::StartTls(tls) = &self.security {
            connection.starttls(tls.clone(), &name).await?;
        }
        if let Some(credentials) = &self.credentials {
            connection.auth(DEFAULT_MECHANISMS, credentials).await?;
        }
        Ok(connection)
    }
}

impl Connection {
    /// Gives the connection back only after a success, when its state is known.
    pub(super) async fn send(mut self, message: Message) -> Result<Self, Failure> {
        let (envelope, bytes) = (message.envelope().clone(), message.formatted());
        drop(message);
        let sending = timeout(SENDING_LIMIT, Box::pin(self.0.send(&envelope, &bytes)));
        match sending.await.map_err(|_| too_slow(SENDING_LIMIT))? {
            Ok(_) => Ok(self),
            Err(error) if error.status().map(u16::from) == Some(AUTHENTICATION_REQUIRED) => {
                Err(Failure::of("cannot be used", &error, false))
            }
            Err(error) if error.is_permanent() || error.is_client() => Err(Failure::of("refused it", &error, true)),
            Err(error) => Err(Failure::of("put it off", &error, false)),
        }
    }

    pub(super) async fn close(mut self) {
        // The mail is already accepted, so nothing depends on the answer.
        let _ = timeout(GOODBYE_LIMIT, self.0.quit()).await;
    }
}

fn too_slow(limit: Duration) -> Failure {
    Failure::passing(format!("The mail server did not answer within {} seconds.", limit.as_secs()))
}
