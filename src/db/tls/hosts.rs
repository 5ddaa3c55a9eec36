//! Finds the primary among the hosts that a URL names.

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

pub struct Hosts {
    target: Target,
    /// The host to try first: the last that was the primary. A former primary that comes back
    /// before it has been told to step down therefore gets no connection, and a dead host is not
    /// waited for each time.
    first: AtomicUsize,
    /// This keeps the reason why the last `sslmode=prefer` connection had no TLS, so that the log
    /// says it once.
    plain_text_reason: Mutex<String>,
}

impl Hosts {
    pub fn new(url: &str) -> Result<Self, ConnectError> {
        Ok(Self {
            target: Target::parse(url)?,
            first: AtomicUsize::new(0),
            plain_text_reason: Mutex::default(),
        })
    }

    /// Also returns a text that is the same for two connections only if they reached the same
    /// PostgreSQL process and the same database.
    pub async fn connect_to_primary(&self) -> Result<(Session, String), ConnectError> {
        let (endpoints, first) = (&self.target.endpoints, self.first.load(Relaxed));
        let mut failures = Vec::new();
        for place in (first..endpoints.len()).chain(0..first) {
            match self.try_host(&endpoints[place]).await {
                Ok(primary) => {
                    self.first.store(place, Relaxed);
                    return Ok(primary);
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
                Ok(Ok(primary)) => return Ok(primary),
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
