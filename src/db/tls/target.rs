//! Reads a database URL. tokio-postgres knows only three of libpq's six `sslmode`s, and none of its certificate files.

use std::time::Duration;

use percent_encoding::percent_decode_str;
use tokio_postgres::Config;
use tokio_postgres::config::{Host, SslMode};

use super::{ConnectError, with_causes};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a connection may be silent before we check that the other end is still there.
const SILENCE_LIMIT: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

pub struct Target {
    pub config: Config,
    pub mode: Mode,
    /// `None` is the system's store under `verify-full`, and no check at all under weaker modes.
    pub root_certificates: Option<String>,
    pub client_certificate_and_key: Option<(String, String)>,
}

impl Target {
    pub fn parse(url: &str) -> Result<Target, ConnectError> {
        let (rest, [mode, roots, certificate, key]) = take(url, ["sslmode", "sslrootcert", "sslcert", "sslkey"]);
        if !["postgres://", "postgresql://"].iter().any(|scheme| url.starts_with(scheme)) {
            return Err(invalid("it must start with postgresql://"));
        }
        let mut config: Config = rest.parse().map_err(|cause| invalid(&with_causes(&cause)))?;
        if config.get_hosts().is_empty() {
            return Err(invalid("it names no host"));
        }
        let system_roots = roots.as_deref() == Some("system");
        let mut mode = match mode.as_deref() {
            Some("verify-full") => Mode::VerifyFull,
            None if system_roots => Mode::VerifyFull,
            // Anyone can get a public authority's signature, so it proves nothing unless the name is checked.
            Some(_) if system_roots => return Err(invalid("sslrootcert=system needs sslmode=verify-full")),
            Some("verify-ca") if roots.is_none() => return Err(invalid("sslmode=verify-ca needs sslrootcert")),
            Some("verify-ca") => Mode::VerifyCa,
            Some("require") => Mode::Require,
            Some("prefer") | None => Mode::Prefer,
            Some("allow") => Mode::Allow,
            Some("disable") => Mode::Disable,
            Some(_) => {
                return Err(invalid("sslmode must be disable, allow, prefer, require, verify-ca or verify-full"));
            }
        };
        if config.get_hosts().iter().all(|host| matches!(host, Host::Unix(_))) {
            mode = Mode::Disable;
        }
        if certificate.is_some() != key.is_some() {
            return Err(invalid("sslcert and sslkey go together"));
        }
        apply_defaults(&mut config);
        let root_certificates = roots.filter(|_| !system_roots);
        Ok(Target { config, mode, root_certificates, client_certificate_and_key: certificate.zip(key) })
    }

    /// What to try, in order.
    pub fn attempts(&self) -> &'static [SslMode] {
        match self.mode {
            Mode::Disable => &[SslMode::Disable],
            Mode::Allow => &[SslMode::Disable, SslMode::Prefer],
            Mode::Prefer => &[SslMode::Prefer, SslMode::Disable],
            Mode::Require | Mode::VerifyCa | Mode::VerifyFull => &[SslMode::Require],
        }
    }

    /// `connect_timeout` is for each host. tokio-postgres applies it to opening the socket alone.
    pub fn patience(&self) -> Duration {
        let hosts = u32::try_from(self.config.get_hosts().len()).unwrap_or(1);
        self.config.get_connect_timeout().unwrap_or(&CONNECT_TIMEOUT).saturating_mul(hosts)
    }

    pub fn unreachable(&self, cause: &str) -> ConnectError {
        let ports = self.config.get_ports();
        let name = |(index, host): (usize, &Host)| match host {
            Host::Tcp(name) => format!("{name}:{}", ports.get(index).or(ports.first()).unwrap_or(&5432)),
            Host::Unix(directory) => directory.display().to_string(),
        };
        let hosts: Vec<_> = self.config.get_hosts().iter().enumerate().map(name).collect();
        // An unescaped `@` in a password puts the rest of it in the host's name.
        if hosts.iter().any(|host| host.contains('@') && !host.starts_with('/')) {
            return invalid("write an @ in the user name or password as %40");
        }
        ConnectError(format!("cannot connect to PostgreSQL at {}: {cause}", hosts.join(", ")))
    }
}

fn apply_defaults(config: &mut Config) {
    if config.get_connect_timeout().is_none() {
        config.connect_timeout(CONNECT_TIMEOUT);
    }
    if config.get_application_name().is_none() {
        config.application_name("bailiwick");
    }
    if config.get_tcp_user_timeout().is_none() {
        config.tcp_user_timeout(SILENCE_LIMIT);
    }
    if config.get_keepalives_idle() == Config::new().get_keepalives_idle() {
        config.keepalives_idle(SILENCE_LIMIT);
    }
}

/// Takes the named parameters out of the URL.
fn take<const N: usize>(url: &str, names: [&str; N]) -> (String, [Option<String>; N]) {
    let mut values = [const { None }; N];
    // A password may hold a question mark.
    let host_start = url.find('@').unwrap_or(0);
    let Some(query_start) = url[host_start..].find('?').map(|offset| host_start + offset) else {
        return (url.to_owned(), values);
    };
    let mut kept = Vec::new();
    for parameter in url[query_start + 1..].split('&') {
        let (name, value) = parameter.split_once('=').unwrap_or((parameter, ""));
        let name = percent_decode_str(name).decode_utf8_lossy();
        match names.iter().position(|wanted| *wanted == name) {
            Some(index) => values[index] = Some(percent_decode_str(value).decode_utf8_lossy().into_owned()),
            None => kept.push(parameter),
        }
    }
    (format!("{}?{}", &url[..query_start], kept.join("&")), values)
}

fn invalid(reason: &str) -> ConnectError {
    ConnectError(format!("DATABASE_URL is not valid: {reason}"))
}
