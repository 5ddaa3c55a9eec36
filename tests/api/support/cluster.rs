//! One private PostgreSQL for the whole run, started by the product's own code.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::sync::OnceLock;

use tokio_postgres::NoTls;

use super::server::command;

/// The holder ends, and takes the cluster and its files with it, when this process's end closes its
/// input.
static CLUSTER: OnceLock<(Child, String)> = OnceLock::new();

fn superuser_url() -> &'static str {
    let start = || {
        let script = r#"dir=$(mktemp -d) || exit; trap : INT; "$0" database --admin --data-dir "$dir" 2>&1; rm -rf "$dir""#;
        let mut holder = Command::new("sh");
        holder
            .args(["-c", script, env!("CARGO_BIN_EXE_bailiwick")])
            .env("BAILIWICK_LOG", "off")
            .env_remove("DATABASE_URL");
        let mut holder = holder
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut url = String::new();
        BufReader::new(holder.stdout.as_mut().unwrap()).read_line(&mut url).unwrap();
        assert!(url.starts_with("postgres"), "PostgreSQL did not start: {url}");
        (holder, url.trim().to_owned())
    };
    &CLUSTER.get_or_init(start).1
}

/// As the superuser, or as the role that the server uses.
pub fn url(database: &str, superuser: bool) -> String {
    let (account, rest) = superuser_url().split_once("@/").unwrap();
    let account = if superuser { account } else { "postgresql://bailiwick" };
    format!("{account}@/{database}?{}", rest.split_once('?').unwrap().1)
}

pub async fn connect(url: &str) -> tokio_postgres::Client {
    let (client, connection) = tokio_postgres::connect(url, NoTls).await.unwrap();
    tokio::spawn(connection);
    client
}

pub struct Database(String);

impl Database {
    pub async fn create() -> Self {
        Self::create_with("").await
    }

    /// Copies a database that has been migrated, which is several times quicker than migrating.
    pub async fn migrated() -> Self {
        static TEMPLATE: tokio::sync::OnceCell<Database> = tokio::sync::OnceCell::const_new();
        let migrate = async || {
            let template = Self::create().await;
            let mut any_command = command(&["token", "--operator"]);
            let output = any_command.env("DATABASE_URL", template.url()).output().await.unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            template
        };
        let template = TEMPLATE.get_or_init(migrate).await;
        let copy = Self::create_with(&format!("TEMPLATE {}", template.0)).await;
        // Each copy is another installation, with secrets and an identity of its own.
        let renew = "DELETE FROM server_secrets; REFRESH MATERIALIZED VIEW database_identity";
        copy.sql().await.batch_execute(renew).await.unwrap();
        copy
    }

    /// Takes further options of CREATE DATABASE.
    pub async fn create_with(options: &str) -> Self {
        static UNSYNCED: tokio::sync::OnceCell<()> = tokio::sync::OnceCell::const_new();
        let (name, superuser) = (
            format!("test_{}", uuid::Uuid::new_v4().simple()),
            connect(&url("postgres", true)).await,
        );
        // Nothing here outlives the run, so nothing needs to reach the disk.
        let stop_syncing = async || {
            superuser.batch_execute("ALTER SYSTEM SET fsync = off").await.unwrap();
            superuser.batch_execute("SELECT pg_reload_conf()").await.unwrap();
        };
        UNSYNCED.get_or_init(stop_syncing).await;
        superuser
            .batch_execute(&format!("CREATE DATABASE {name} OWNER bailiwick {options}"))
            .await
            .unwrap();
        Self(name)
    }

    /// As the server's own role.
    pub fn url(&self) -> String {
        url(&self.0, false)
    }

    pub fn superuser_url(&self) -> String {
        url(&self.0, true)
    }

    /// A superuser's connection, which sees every tenant.
    pub async fn sql(&self) -> tokio_postgres::Client {
        connect(&self.superuser_url()).await
    }

    /// Stops the database's clock at an RFC 3339 time, for every server on it.
    pub async fn set_clock(&self, time: &str) {
        let replace = format!(
            "CREATE OR REPLACE FUNCTION clock_now() RETURNS timestamptz LANGUAGE sql AS $$ SELECT '{time}'::timestamptz $$"
        );
        self.sql().await.batch_execute(&replace).await.unwrap();
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        let statement = format!("DROP DATABASE {} WITH (FORCE)", self.0);
        std::thread::spawn(move || {
            let runtime =
                tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
            runtime.block_on(async {
                connect(&url("postgres", true)).await.batch_execute(&statement).await.ok()
            });
        });
    }
}
