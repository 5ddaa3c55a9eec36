//! Sorts the parameters of a database URL. tokio-postgres knows about half of libpq's, and reads
//! some differently.

use percent_encoding::percent_decode_str;

use super::{ConnectError, invalid};

#[derive(Default)]
pub struct Parameters {
    /// The `host` and `hostaddr` parameters go to tokio-postgres, still percent-encoded.
    pub hosts: Vec<String>,
    /// The `port` parameters go there too.
    pub ports: Vec<String>,
    /// All other parameters that tokio-postgres is to read, still percent-encoded.
    pub passed_on: Vec<String>,
    pub sslmode: Option<String>,
    pub sslrootcert: Option<String>,
    pub sslcert: Option<String>,
    pub sslkey: Option<String>,
    pub fallback_application_name: Option<String>,
    pub tcp_user_timeout: Option<u64>,
    pub must_be_writable: bool,
    pub must_be_read_only: bool,
    pub without_sni: bool,
    pub without_tls_1_2: bool,
    pub without_tls_1_3: bool,
}

impl Parameters {
    pub fn parse(query: &str) -> Result<Self, ConnectError> {
        let mut parameters = Self::default();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (name, encoded) =
                pair.split_once('=').ok_or_else(|| invalid("a parameter has no ="))?;
            parameters.add(&percent_decode_str(name).decode_utf8_lossy(), encoded, pair)?;
        }
        Ok(parameters)
    }

    fn add(&mut self, name: &str, encoded: &str, pair: &str) -> Result<(), ConnectError> {
        let value = percent_decode_str(encoded).decode_utf8_lossy();
        let owned = || Some(value.clone().into_owned());
        match (name, &*value) {
            ("host", _) => self.hosts.extend(encoded.split(',').map(|host| format!("host={host}"))),
            ("hostaddr", _) => self.hosts.push(pair.to_owned()),
            ("port", _) => self.ports.push(pair.to_owned()),
            ("sslmode", _) => self.sslmode = owned(),
            ("ssl", "true") | ("requiressl", "1") => self.sslmode = Some("require".to_owned()),
            ("sslrootcert", _) => self.sslrootcert = owned(),
            ("sslcert", _) => self.sslcert = owned(),
            ("sslkey", _) => self.sslkey = owned(),
            ("sslsni", "0" | "1") => self.without_sni = value == "0",
            ("ssl_min_protocol_version", "TLSv1" | "TLSv1.1" | "TLSv1.2" | "TLSv1.3") => {
                self.without_tls_1_2 = value == "TLSv1.3";
            }
            ("ssl_max_protocol_version", "TLSv1.2" | "TLSv1.3") => {
                self.without_tls_1_3 = value == "TLSv1.2"
            }
            ("fallback_application_name", _) => self.fallback_application_name = owned(),
            ("keepalives_count", _) => self.passed_on.push(format!("keepalives_retries={encoded}")),
            ("tcp_user_timeout", _) => {
                let number = value
                    .parse::<i64>()
                    .map_err(|_| invalid("tcp_user_timeout must be a whole number"))?;
                self.tcp_user_timeout = u64::try_from(number).ok().filter(|number| *number > 0);
            }

            // Whatever is asked for here, the setting decides which role is used.
            ("target_session_attrs", "any" | "primary" | "prefer-standby" | "read-write") => {
                self.must_be_writable = value == "read-write";
            }
            ("target_session_attrs", "standby" | "read-only") => self.must_be_read_only = true,

            // These ask for what is done anyway, or concern GSSAPI, which psql too does without
            // when it lacks it. Text always travels as UTF-8, and PostgreSQL converts it.
            (
                "client_encoding" | "sslcompression" | "krbsrvname" | "gsslib" | "gssdelegation",
                _,
            )
            | ("gssencmode", "disable" | "prefer")
            | ("requiressl", "0")
            | ("sslcertmode", "allow")
            | ("min_protocol_version", "3.0")
            | ("max_protocol_version", "3.0" | "3.2" | "latest")
            | ("replication", "false" | "off" | "no" | "0") => {}

            // To ignore one of these would be to connect less safely than was asked, or as someone
            // else.
            (
                "passfile" | "service" | "sslpassword" | "sslcrl" | "sslcrldir" | "requirepeer"
                | "require_auth",
                _,
            ) => {
                return Err(invalid(&format!("libpq's parameter {name} is not supported")));
            }
            (
                "gssencmode"
                | "ssl"
                | "requiressl"
                | "sslsni"
                | "target_session_attrs"
                | "sslcertmode"
                | "replication"
                | "min_protocol_version"
                | "max_protocol_version"
                | "ssl_min_protocol_version"
                | "ssl_max_protocol_version",
                _,
            ) => return Err(invalid(&format!("{name}={} is not supported", value.escape_debug()))),

            _ => self.passed_on.push(pair.to_owned()),
        }
        Ok(())
    }
}
