//! `sslmode`, against a real PostgreSQL that lets each database be reached in one way only.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use x509_cert::der::{Decode, Encode};

use super::data_dir::{DataDir, Holder, set_mode};
use super::{assert_says, complaint, printed};
use crate::support::command;

const RULES: &str = "
    local     all       all              trust
    hostssl   bailiwick all 127.0.0.1/32 trust
    hostnossl plain     all 127.0.0.1/32 trust
    hostssl   mutual    all 127.0.0.1/32 cert";

fn authority(name: &str) -> CertifiedIssuer<'static, KeyPair> {
    let mut params = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
    params.distinguished_name.push(DnType::CommonName, name);
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap()
}

/// A certificate and its key, in one PEM text.
fn signed_by(authority: &CertifiedIssuer<'_, KeyPair>, name: &str) -> String {
    let (mut params, key) =
        (CertificateParams::new([name.to_owned()]).unwrap(), KeyPair::generate().unwrap());
    params.distinguished_name.push(DnType::CommonName, name);
    params.signed_by(&key, authority).unwrap().pem() + &key.serialize_pem()
}

/// A certificate of X.509 version 1 and its key, as `openssl x509 -req` makes them before OpenSSL
/// 3.2.
fn of_version_1() -> String {
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let mut certificate = x509_cert::Certificate::from_der(made.cert.der()).unwrap();
    (certificate.tbs_certificate.version, certificate.tbs_certificate.extensions) =
        (x509_cert::Version::V1, None);
    let text = BASE64_STANDARD.encode(certificate.to_der().unwrap());
    let lines: Vec<_> = text.as_bytes().chunks(64).map(String::from_utf8_lossy).collect();
    let key = made.signing_key.serialize_pem();
    format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n{key}", lines.join("\n"))
}

struct Postgres {
    dir: DataDir,
    port: u16,
    /// Bound and not listening, so that PostgreSQL can have the port and no other test is given it.
    _reservation: tokio::net::TcpSocket,
}

impl Postgres {
    async fn create() -> Self {
        let dir = DataDir::new();
        let holder = dir.hold().await;
        for database in ["plain", "mutual"] {
            holder
                .connect()
                .await
                .batch_execute(&format!("CREATE DATABASE {database}"))
                .await
                .unwrap();
        }
        holder.leave().await;
        let reservation = tokio::net::TcpSocket::new_v4().unwrap();
        reservation.set_reuseaddr(true).unwrap();
        reservation.bind(([127, 0, 0, 1], 0).into()).unwrap();
        Self { dir, port: reservation.local_addr().unwrap().port(), _reservation: reservation }
    }

    fn write(&self, name: &str, text: &str) {
        let (path, owner) =
            (self.dir.cluster().join(name), fs::metadata(self.dir.cluster()).unwrap());
        fs::write(&path, text).unwrap();
        chown(&path, Some(owner.uid()), Some(owner.gid())).unwrap();
        set_mode(&path, 0o600);
    }

    async fn start(&self, certificate: Option<&str>) -> Holder {
        let tls = certificate.map_or("", |certificate| {
            self.write("server.pem", certificate);
            "ssl = on\nssl_cert_file = 'server.pem'\nssl_key_file = 'server.pem'\nssl_ca_file = 'ca.pem'"
        });
        self.write(
            "postgresql.auto.conf",
            &format!("listen_addresses = '127.0.0.1'\nport = {}\n{tls}\n", self.port),
        );
        self.write("pg_hba.conf", RULES);
        // The port is part of the socket's name, and `bailiwick database` looks for the usual one.
        let usual = self.dir.cluster().join(".s.PGSQL.5432");
        fs::remove_file(&usual).ok();
        std::os::unix::fs::symlink(format!(".s.PGSQL.{}", self.port), usual).unwrap();
        self.dir.hold().await
    }

    async fn list_tenants(&self, database_and_parameters: &str) -> std::process::Output {
        let url =
            format!("postgresql://bailiwick@127.0.0.1:{}/{database_and_parameters}", self.port);
        let mut command = command(&["tenant", "list"]);
        command.env("DATABASE_URL", url).current_dir(self.dir.cluster()).output().await.unwrap()
    }

    async fn accepts(&self, database_and_parameters: &str) {
        printed(self.list_tenants(database_and_parameters).await);
    }

    async fn refuses(&self, database_and_parameters: &str, reason: &str) {
        assert_says(&complaint(self.list_tenants(database_and_parameters).await), reason);
    }
}

#[tokio::test]
async fn each_sslmode_means_what_it_does_in_libpq() {
    let (trusted, stranger) = (authority("Trusted"), authority("Stranger"));
    let postgres = Postgres::create().await;
    postgres.write("ca.pem", &trusted.pem());
    postgres.write("stranger.pem", &stranger.pem());
    postgres.write("client.pem", &signed_by(&trusted, "bailiwick"));

    let running = postgres.start(Some(&signed_by(&trusted, "127.0.0.1"))).await;
    for mode in [
        "allow",
        "prefer",
        "require",
        "verify-ca&sslrootcert=ca.pem",
        "verify-full&sslrootcert=ca.pem",
    ] {
        postgres.accepts(&format!("bailiwick?sslmode={mode}")).await;
    }
    postgres.refuses("bailiwick?sslmode=disable", "no encryption").await;
    for mode in ["disable", "allow", "prefer"] {
        postgres.accepts(&format!("plain?sslmode={mode}")).await;
    }
    postgres.refuses("plain?sslmode=require", "SSL encryption").await;
    for mode in ["require", "verify-ca", "verify-full"] {
        postgres
            .refuses(&format!("bailiwick?sslmode={mode}&sslrootcert=stranger.pem"), "UnknownIssuer")
            .await;
    }
    postgres.refuses("bailiwick?sslmode=verify-full", "UnknownIssuer").await;
    postgres.refuses("bailiwick?sslrootcert=system", "UnknownIssuer").await;
    postgres
        .refuses(
            "bailiwick?sslmode=verify-full&sslrootcert=gone.pem",
            "cannot read sslrootcert gone.pem",
        )
        .await;
    postgres.refuses("mutual?sslmode=require", "client certificate").await;
    postgres.accepts("mutual?sslmode=require&sslcert=client.pem&sslkey=client.pem").await;
    running.leave().await;

    let running = postgres.start(Some(&signed_by(&trusted, "elsewhere.example"))).await;
    postgres.accepts("bailiwick?sslmode=verify-ca&sslrootcert=ca.pem").await;
    postgres
        .refuses("bailiwick?sslmode=verify-full&sslrootcert=ca.pem", "not valid for name")
        .await;
    running.leave().await;

    let running = postgres.start(Some(&(stranger.pem() + &stranger.key().serialize_pem()))).await;
    postgres.accepts("bailiwick?sslmode=verify-full&sslrootcert=stranger.pem").await;
    postgres
        .refuses("bailiwick?sslmode=verify-full&sslrootcert=ca.pem", "invalid peer certificate")
        .await;
    running.leave().await;

    let running = postgres.start(None).await;
    postgres.accepts("plain").await;
    postgres.refuses("plain?sslmode=require", "does not support TLS").await;
    running.leave().await;
}

#[tokio::test]
async fn a_certificate_of_version_1_encrypts_and_plain_text_is_never_silent() {
    let postgres = Postgres::create().await;
    postgres.write("ca.pem", &authority("Trusted").pem());
    let running = postgres.start(Some(&of_version_1())).await;

    // The database `bailiwick` can be reached with TLS alone.
    for parameters in [
        "",
        "sslmode=require&ssl_max_protocol_version=TLSv1.2",
        "sslmode=verify-ca&sslrootcert=server.pem",
    ] {
        let output = postgres.list_tenants(&format!("bailiwick?{parameters}")).await;
        assert_eq!(
            (output.status.code(), &*String::from_utf8_lossy(&output.stderr)),
            (Some(0), "")
        );
    }
    for parameters in ["verify-ca&sslrootcert=ca.pem", "verify-full&sslrootcert=server.pem"] {
        postgres.refuses(&format!("bailiwick?sslmode={parameters}"), "X.509 version 1").await;
    }
    let log =
        String::from_utf8(postgres.list_tenants("plain?sslrootcert=ca.pem").await.stderr).unwrap();
    assert_eq!(log.matches("is not encrypted").count(), 1, "{log}");
    assert_says(&log, "X.509 version 1");
    running.leave().await;
}
