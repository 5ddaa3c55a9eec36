//! Finds the primary, or a standby, among the hosts that a URL names.

use std::net::IpAddr;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use parking_lot::Mutex;
use tokio::time::timeout;
use tokio_postgres::CancelToken;
use tokio_postgres::config::{Host, SslMode};

use super::session::{Session, reason};
use super::target::{Endpoint, Mode, Target};
use super::{ConnectError, trust, with_causes};

const CANCEL_TIMEOUT: Duration = Duration::from_secs(5);
const TOO_LATE: &str = "it did not answer in time";

/// JIT compilation costs more than any of our statements gains by it, so the same round trip turns
/// it off.
const GREETING: &str = "
    SET jit = off;
    SELECT concat_ws(' ',
        CASE WHEN pg_is_in_recovery() THEN 'standby'
             WHEN current_setting('transaction_read_only')::boolean THEN 'read-only' ELSE 'primary' END,
        extract(epoch FROM pg_postmaster_start_time()),
        (SELECT oid FROM pg_database WHERE datname = current_database()))";

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Primary,
    Standby,
}

pub struct Hosts {
    role: Role,
    target: Target,
    /// The host to try first: the last that had the role. A former primary that comes back
    /// before it has been told to step down therefore gets no connection, and a dead host is not
    /// waited for each time.
    first: AtomicUsize,
    /// This keeps the reason why the last `sslmode=prefer` connection had no TLS, so that the log
    /// says it once.
    plain_text_reason: Mutex<String>,
}

impl Hosts {
    pub fn new(url: &str, role: Role) -> Result<Self, ConnectError> {
        let setting = match role {
            Role::Primary => "DATABASE_URL",
            Role::Standby => "BAILIWICK_STANDBY_URL",
        };
        let invalid = |reason: &str| ConnectError(format!("{setting} is not valid: {reason}"));
        let target = Target::parse(url).map_err(|cause| invalid(&cause.0))?;
        if role == Role::Primary && target.must_be_read_only {
            return Err(invalid(
                "target_session_attrs must be primary, read-write, prefer-standby or any",
            ));
        }
        Ok(Self { role, target, first: AtomicUsize::new(0), plain_text_reason: Mutex::default() })
    }

    /// Also returns a text that is the same for two connections only if they reached the same
    /// PostgreSQL process and the same database.
    pub async fn connect(&self) -> Result<(Session, String), ConnectError> {
        let (endpoints, first) = (&self.target.endpoints, self.first.load(Relaxed));
        let mut failures = Vec::new();
        for place in (first..endpoints.len()).chain(0..first) {
            match self.try_host(&endpoints[place]).await {
                Ok(found) => {
                    self.first.store(place, Relaxed);
                    return Ok(found);
                }
                Err(reason) => {
                    // The caller may give up before the last host, and its next try must get
                    // further.
                    self.first
                        .compare_exchange(place, (place + 1) % endpoints.len(), Relaxed, Relaxed)
                        .ok();
                    failures.push(format!("{}: {reason}", endpoints[place]));
                }
            }
        }
        Err(ConnectError(format!("cannot connect to PostgreSQL at {}", failures.join("; nor at "))))
    }

    /// Asks PostgreSQL to stop the statement that the token's connection is running. PostgreSQL
    /// does not reply.
    pub async fn cancel(&self, token: CancelToken) {
        let Ok(tls) = trust::connector(&self.target) else { return };
        if let Ok(Err(cause)) = timeout(CANCEL_TIMEOUT, token.cancel_query(tls)).await {
            tracing::debug!("cannot cancel a statement: {}", with_causes(&cause));
        }
    }

    /// One name can stand for every node of a cluster, so each of its addresses is tried.
    async fn try_host(&self, endpoint: &Endpoint) -> Result<(Session, String), String> {
        let patience = self.target.connect_timeout;
        let addresses = match (&endpoint.host, endpoint.address) {
            (Host::Tcp(name), None) => {
                let found =
                    timeout(patience, tokio::net::lookup_host((name.as_str(), endpoint.port)))
                        .await;
                let found = found.map_err(|_| TOO_LATE)?.map_err(|cause| cause.to_string())?;
                found.map(|address| Some(address.ip())).collect()
            }
            (_, given) => vec![given],
        };
        let mut reasons = Vec::new();
        for address in addresses {
            match timeout(patience, self.try_address(endpoint, address)).await {
                Ok(Ok(found)) => return Ok(found),
                Ok(Err(reason)) => reasons.push(reason),
                Err(_) => reasons.push(TOO_LATE.to_owned()),
            }
        }
        Err(one_line(reasons))
    }

    async fn try_address(
        &self,
        endpoint: &Endpoint,
        address: Option<IpAddr>,
    ) -> Result<(Session, String), String> {
        let mut session = self.handshake(endpoint, address).await?;
        let greeting = session.query_value(GREETING).await?;
        match greeting.split_once(' ').unwrap_or_default() {
            ("standby", instance) if self.role == Role::Standby => {
                Ok((session, instance.to_owned()))
            }
            _ if self.role == Role::Standby => Err("it is not a standby".to_owned()),
            ("standby", _) => {
                Err("it is a standby, and only the primary's answers are current".to_owned())
            }
            ("read-only", _) if self.target.must_be_writable => Err("it is read-only".to_owned()),
            (_, instance) => Ok((session, instance.to_owned())),
        }
    }

    async fn handshake(
        &self,
        endpoint: &Endpoint,
        address: Option<IpAddr>,
    ) -> Result<Session, String> {
        let tls = trust::connector(&self.target).map_err(|cause| cause.0)?;
        let mut config = self.target.config_for(endpoint, address);
        let mut reasons = Vec::new();
        for mode in self.target.attempts(endpoint) {
            match config.ssl_mode(*mode).connect(tls.clone()).await {
                Ok((client, driver)) => {
                    if let (Mode::Prefer, SslMode::Disable, Some(reason)) =
                        (self.target.mode, mode, reasons.pop())
                    {
                        self.warn_of_plain_text(reason);
                    }
                    return Ok(Session { client, driver });
                }
                Err(cause) => reasons.push(reason(&cause)),
            }
        }
        Err(one_line(reasons))
    }

    fn warn_of_plain_text(&self, reason: String) {
        let mut last_reason = self.plain_text_reason.lock();
        if *last_reason != reason {
            tracing::warn!(
                cause = reason,
                "the connection to PostgreSQL is not encrypted, because TLS failed and sslmode=prefer allows plain text"
            );
            *last_reason = reason;
        }
    }
}

fn one_line(mut reasons: Vec<String>) -> String {
    reasons.dedup();
    reasons.join("; then ")
}
