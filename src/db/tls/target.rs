//! Reads a database URL: where to connect, and how.

use std::fmt;
use std::net::IpAddr;
use std::time::Duration;

use tokio_postgres::Config;
use tokio_postgres::config::{Host, SslMode};

use super::parameters::Parameters;
use super::{ConnectError, invalid, with_causes};

const DEFAULT_PORT: u16 = 5432;
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a connection may be silent before we check that the other end is still there.
const SILENCE_LIMIT: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Disable,
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

pub struct Endpoint {
    pub host: Host,
    /// If `hostaddr` gave an address, it is used in place of looking the name up.
    pub address: Option<IpAddr>,
    pub port: u16,
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.host {
            Host::Tcp(name) => write!(f, "{name}:{}", self.port),
            Host::Unix(directory) => directory.display().fmt(f),
        }
    }
}

pub struct Target {
    /// There is always at least one endpoint.
    pub endpoints: Vec<Endpoint>,
    /// This holds every setting except the host.
    config: Config,
    /// The time allowed for each address, from opening the socket to its first reply.
    pub connect_timeout: Duration,
    pub must_be_writable: bool,
    pub must_be_read_only: bool,
    pub mode: Mode,
    /// `None` is the system's store under `verify-full`, and no check at all under weaker modes.
    pub root_certificates: Option<String>,
    pub client_certificate_and_key: Option<(String, String)>,
    pub sends_host_name: bool,
    pub tls_versions: Vec<&'static rustls::SupportedProtocolVersion>,
}

impl Target {
    pub fn parse(url: &str) -> Result<Target, ConnectError> {
        let rest =
            ["postgres://", "postgresql://"].iter().find_map(|scheme| url.strip_prefix(scheme));
        let rest = rest.ok_or_else(|| invalid("it must start with postgresql://"))?;
        // The account is cut off first, because a password may hold a question mark or a slash.
        let (account, rest) = rest.split_at(rest.find('@').map_or(0, |at| at + 1));
        let (location, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (hosts, database) = location.split_once('/').unwrap_or((location, ""));
        let parameters = Parameters::parse(query)?;
        let read =
            |url: String| url.parse::<Config>().map_err(|cause| invalid(&with_causes(&cause)));
        let named = read(format!("postgresql://@{hosts}/?{}", parameters.hosts.join("&")))?;
        let endpoints = endpoints(
            &named,
            read(format!("postgresql://@/?{}", parameters.ports.join("&")))?.get_ports(),
        )?;
        // An unescaped `@` in a password puts the rest of it in the host's name, which errors would
        // show.
        if hosts.contains('@') {
            return Err(invalid("write an @ in the user name or password as %40"));
        }
        let mut config =
            read(format!("postgresql://{account}/{database}?{}", parameters.passed_on.join("&")))?;
        apply_defaults(&mut config, &parameters);

        let mut mode = mode(&parameters)?;
        if endpoints.iter().all(|endpoint| matches!(endpoint.host, Host::Unix(_))) {
            mode = Mode::Disable;
        }
        if parameters.sslcert.is_some() != parameters.sslkey.is_some() {
            return Err(invalid("sslcert and sslkey go together"));
        }
        let tls_1_3 = (!parameters.without_tls_1_3).then_some(&rustls::version::TLS13);
        let tls_1_2 = (!parameters.without_tls_1_2).then_some(&rustls::version::TLS12);
        Ok(Target {
            endpoints,
            connect_timeout: config.get_connect_timeout().copied().unwrap_or(CONNECT_TIMEOUT),
            config,
            must_be_writable: parameters.must_be_writable,
            must_be_read_only: parameters.must_be_read_only,
            mode,
            root_certificates: parameters.sslrootcert.filter(|roots| roots != "system"),
            client_certificate_and_key: parameters.sslcert.zip(parameters.sslkey),
            sends_host_name: !parameters.without_sni,
            tls_versions: tls_1_3.into_iter().chain(tls_1_2).collect(),
        })
    }

    pub fn config_for(&self, endpoint: &Endpoint, address: Option<IpAddr>) -> Config {
        let mut config = self.config.clone();
        match &endpoint.host {
            Host::Tcp(name) => config.host(name),
            Host::Unix(directory) => config.host_path(directory),
        };
        if let Some(address) = address {
            config.hostaddr(address);
        }
        config.port(endpoint.port);
        config
    }

    /// Returns the TLS modes to try, in order.
    pub fn attempts(&self, endpoint: &Endpoint) -> &'static [SslMode] {
        match (self.mode, &endpoint.host) {
            (Mode::Disable, _) | (_, Host::Unix(_)) => &[SslMode::Disable],
            (Mode::Allow, _) => &[SslMode::Disable, SslMode::Prefer],
            (Mode::Prefer, _) => &[SslMode::Prefer, SslMode::Disable],
            (Mode::Require | Mode::VerifyCa | Mode::VerifyFull, _) => &[SslMode::Require],
        }
    }
}

/// The ports of a `port` parameter take the place of those written beside the hosts.
fn endpoints(config: &Config, port_parameter: &[u16]) -> Result<Vec<Endpoint>, ConnectError> {
    let (mut hosts, addresses) = (config.get_hosts().to_vec(), config.get_hostaddrs());
    if hosts.is_empty() {
        hosts.extend(addresses.iter().map(|address| Host::Tcp(address.to_string())));
    }
    let all_ports = [config.get_ports(), port_parameter].concat();
    // With one port for each host in all, each `host` parameter has brought its own.
    let ports = if port_parameter.is_empty() || all_ports.len() == hosts.len() {
        &all_ports
    } else {
        port_parameter
    };
    if hosts.is_empty() {
        return Err(invalid("it names no host"));
    }
    if ![0, 1, hosts.len()].contains(&ports.len()) || ![0, hosts.len()].contains(&addresses.len()) {
        return Err(invalid(
            "it must have as many ports and addresses as hosts, or one port for all",
        ));
    }
    let endpoint = |(place, host): (usize, Host)| {
        let port = ports.get(place).or(ports.first()).copied().unwrap_or(DEFAULT_PORT);
        Endpoint { host, address: addresses.get(place).copied(), port }
    };
    Ok(hosts.into_iter().enumerate().map(endpoint).collect())
}

fn mode(parameters: &Parameters) -> Result<Mode, ConnectError> {
    let roots = parameters.sslrootcert.as_deref();
    let system_roots = roots == Some("system");
    match parameters.sslmode.as_deref() {
        Some("verify-full") => Ok(Mode::VerifyFull),
        None if system_roots => Ok(Mode::VerifyFull),
        // Anyone can get a public authority's signature, so it proves nothing unless the name is
        // checked.
        Some(_) if system_roots => Err(invalid("sslrootcert=system needs sslmode=verify-full")),
        Some("verify-ca") if roots.is_none() => Err(invalid("sslmode=verify-ca needs sslrootcert")),
        Some("verify-ca") => Ok(Mode::VerifyCa),
        Some("require") => Ok(Mode::Require),
        Some("prefer") | None => Ok(Mode::Prefer),
        Some("allow") => Ok(Mode::Allow),
        Some("disable") => Ok(Mode::Disable),
        Some(_) => Err(invalid(
            "sslmode must be disable, allow, prefer, require, verify-ca or verify-full",
        )),
    }
}

fn apply_defaults(config: &mut Config, parameters: &Parameters) {
    if config.get_application_name().is_none() {
        config.application_name(
            parameters.fallback_application_name.as_deref().unwrap_or("bailiwick"),
        );
    }
    // libpq counts milliseconds. A small number stays seconds, so that a URL written for
    // tokio-postgres still works.
    config.tcp_user_timeout(match parameters.tcp_user_timeout {
        Some(seconds @ ..1_000) => Duration::from_secs(seconds),
        Some(milliseconds) => Duration::from_millis(milliseconds),
        None => SILENCE_LIMIT,
    });
    if config.get_keepalives_idle() == Config::new().get_keepalives_idle() {
        config.keepalives_idle(SILENCE_LIMIT);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn target(rest: &str) -> Target {
        Target::parse(&format!("postgresql://{rest}")).unwrap()
    }

    #[test]
    fn hosts_and_ports_are_paired_as_libpq_pairs_them() {
        for (url, expected) in [
            ("ann@a,b:6432/db", vec!["a:5432", "b:6432"]),
            ("ann:p?s/s@a/db?port=5433", vec!["a:5433"]),
            ("ann@a:1,b:2/db?port=7", vec!["a:7", "b:7"]),
            ("a:1/db?host=b&port=7", vec!["a:1", "b:7"]),
            ("/db?host=a,b&port=1,2", vec!["a:1", "b:2"]),
            ("/db?host=a,b&port=7", vec!["a:7", "b:7"]),
            ("/db?hostaddr=127.0.0.1", vec!["127.0.0.1:5432"]),
            ("ann@/db?host=%2Frun%2Fpostgresql", vec!["/run/postgresql"]),
        ] {
            assert_eq!(
                Vec::from_iter(target(url).endpoints.iter().map(Endpoint::to_string)),
                expected,
                "{url}"
            );
        }
    }

    #[test]
    fn socket_options_have_the_names_and_units_of_libpq() {
        let config =
            target("a/db?keepalives_count=4&tcp_user_timeout=2500&fallback_application_name=x")
                .config;
        assert_eq!(config.get_keepalives_retries(), Some(4));
        assert_eq!(config.get_tcp_user_timeout(), Some(&Duration::from_millis(2_500)));
        assert_eq!(config.get_application_name(), Some("x"));
        assert_eq!(
            target("a/db?tcp_user_timeout=20").config.get_tcp_user_timeout(),
            Some(&Duration::from_secs(20))
        );
    }
}
