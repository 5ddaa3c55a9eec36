//! A running Bailiwick, on a private PostgreSQL that holds the reference tenant.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use hmac::{Hmac, KeyInit, Mac};
use http_body_util::BodyExt;
use serde_json::{Value, json};
use tokio::process::Command;
use tokio_postgres::{Client, NoTls};
use uuid::Uuid;

use crate::http::{Connection, Request};
use crate::process::{Process, run};
use crate::reference::Reference;

pub struct Product {
    binary: PathBuf,
    data_dir: PathBuf,
    pub secret: String,
    pub server: Process,
    /// Keeps PostgreSQL running. Its address is the superuser's.
    pub database: Process,
    pub sql: Client,
    pub reference: Reference,
    pub scale: f64,
}

pub async fn build() -> Result<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    run(Command::new(env!("CARGO"))
        .args(["build", "--release", "--target-dir", "target"])
        .current_dir(&root))
    .await?;
    Ok(root.join("target/release/bailiwick"))
}

fn command(binary: &Path, data_dir: &Path, secret: &str, arguments: &[&str]) -> Command {
    let mut command = Command::new(binary);
    command
        .args(arguments)
        .env_remove("DATABASE_URL")
        .env_remove("BAILIWICK_SMTP_URL")
        .env("BAILIWICK_DATA_DIR", data_dir);
    command
        .env("BAILIWICK_LISTEN", "127.0.0.1:0")
        .env("BAILIWICK_JWT_SECRET", secret)
        .env("BAILIWICK_LOG", "warn");
    command.env("BAILIWICK_RATE_LIMIT", "0");
    command
}

pub async fn connect(url: &str) -> Result<Client> {
    let (client, connection) = tokio_postgres::connect(url, NoTls).await?;
    tokio::spawn(connection);
    Ok(client)
}

impl Product {
    pub async fn start(binary: &Path, data_dir: &Path, scale: f64) -> Result<Self> {
        eprintln!(
            "Starting on the reference tenant at scale {scale}; the first time, that loads it."
        );
        let secret = format!("{}{}", Uuid::new_v4(), Uuid::new_v4());
        let start = async |arguments: &[&str], prefix| {
            Process::start(&mut command(binary, data_dir, &secret, arguments), prefix).await
        };
        let database = start(&["database", "--admin"], "").await?;
        start(&["demo", "--scale", &scale.to_string()], "Listening on http://")
            .await?
            .stop()
            .await?;
        let sql = connect(&database.address).await?;
        // An interrupted benchmark leaves runs behind, which the server would go on with.
        let clear = "TRUNCATE report_schedules, files CASCADE; DELETE FROM items WHERE name LIKE 'Company %'";
        sql.batch_execute(clear).await?;
        let server = start(&["serve"], "Listening on http://").await?;
        let reference = Reference::read(&sql).await?;
        Ok(Self {
            binary: binary.into(),
            data_dir: data_dir.into(),
            secret,
            server,
            database,
            sql,
            reference,
            scale,
        })
    }

    /// For a measure of memory that owes nothing to the work before it.
    pub async fn restart(&mut self) -> Result<()> {
        self.server.stop().await?;
        self.server = Process::start(
            &mut command(&self.binary, &self.data_dir, &self.secret, &["serve"]),
            "Listening on http://",
        )
        .await?;
        Ok(())
    }

    /// Starts a second server on the same database, which has PostgreSQL answer every list of forms.
    pub async fn server_without_form_index(&self) -> Result<Process> {
        let mut command = command(&self.binary, &self.data_dir, &self.secret, &["serve"]);
        Process::start(command.env("BAILIWICK_FORM_INDEX_MB", "0"), "Listening on http://").await
    }

    /// The first list of forms starts the load of the index, which goes on in the background.
    pub async fn wait_for_form_index(&self) -> Result<()> {
        let count = "SELECT sum(forms) FROM form_totals WHERE tenant_id = $1 AND unit_no = 0";
        let forms: i64 = self.sql.query_one(count, &[&self.reference.tenant]).await?.get(0);
        let (token, started) = (self.token(self.reference.user("Third")?), Instant::now());
        self.ask(&token, "{ forms(first: 1) { nodes { id } } }", json!({})).await?;
        let (mut connection, loaded) = (
            Connection::open(&self.server.address).await?,
            format!("\nbailiwick_indexed_forms {forms}\n"),
        );
        let operator = self.operator_token();
        loop {
            let metrics = connection.get("/metrics", &operator).await?.collect().await?.to_bytes();
            if String::from_utf8_lossy(&metrics).contains(&loaded) {
                eprintln!("The index of {forms} forms is ready after {:.1?}.", started.elapsed());
                return Ok(());
            }
            ensure!(started.elapsed() < Duration::from_secs(300), "the index was not loaded");
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }

    pub async fn stop(mut self) -> Result<()> {
        self.server.stop().await?;
        drop(self.sql);
        self.database.stop().await
    }

    pub fn sign(&self, mut claims: Value) -> String {
        claims["exp"] =
            (std::time::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() + 86_400).into();
        let encode = |part: Value| URL_SAFE_NO_PAD.encode(part.to_string());
        let signed =
            format!("{}.{}", encode(json!({ "alg": "HS256", "typ": "JWT" })), encode(claims));
        let mac = Hmac::<sha2::Sha256>::new_from_slice(self.secret.as_bytes())
            .expect("HMAC takes a key of any length");
        format!(
            "{signed}.{}",
            URL_SAFE_NO_PAD.encode(mac.chain_update(&signed).finalize().into_bytes())
        )
    }

    pub fn operator_token(&self) -> String {
        self.sign(json!({ "iss": "bailiwick", "sub": "operator" }))
    }

    pub fn token_in(&self, tenant: Uuid, user: Uuid) -> String {
        self.sign(json!({ "iss": "bailiwick", "sub": user, "tenant": tenant }))
    }

    pub fn token(&self, user: Uuid) -> String {
        self.token_in(self.reference.tenant, user)
    }

    /// The first field of the answer.
    pub async fn ask(&self, token: &str, query: &str, variables: Value) -> Result<Value> {
        Connection::open(&self.server.address)
            .await?
            .ask(&Request::graphql(token, query, variables))
            .await
    }

    /// Returns the secret of a new key that is limited to one purpose.
    pub async fn api_key(&self, token: &str, name: &str, purpose: &str) -> Result<String> {
        let create = "mutation($name: String!, $only: [ApiKeyPurpose!]) { createApiKey(name: $name, only: $only) { secret } }";
        let key = self.ask(token, create, json!({ "name": name, "only": [purpose] })).await?;
        Ok(key["secret"].as_str().context("no key")?.to_owned())
    }

    /// The `id` in the answer.
    pub async fn create(&self, token: &str, query: &str, variables: Value) -> Result<Uuid> {
        Ok(serde_json::from_value(self.ask(token, query, variables).await?["id"].take())?)
    }
}
