use std::process::Output;

use tokio::sync::OnceCell;

use super::cluster::{self, Database};
use super::{Client, Server, Tenant, command};

/// A server on a database of its own.
pub struct TestApp {
    pub server: Server,
    database: Database,
    operator_token: OnceCell<String>,
}

impl TestApp {
    pub async fn start() -> Self {
        Self::with(&[]).await
    }

    pub async fn with(settings: &[(&str, &str)]) -> Self {
        let database = Database::create().await;
        let server = Server::start(&cluster::url(&database.0, false), settings).await;
        Self { server, database, operator_token: OnceCell::new() }
    }

    pub async fn another_server(&self, settings: &[(&str, &str)]) -> Server {
        Server::start(&self.database_url(), settings).await
    }

    /// As the server's own role.
    pub fn database_url(&self) -> String {
        cluster::url(&self.database.0, false)
    }

    pub fn superuser_url(&self) -> String {
        cluster::url(&self.database.0, true)
    }

    /// A superuser's connection, which sees every tenant.
    pub async fn sql(&self) -> tokio_postgres::Client {
        cluster::connect(&self.superuser_url()).await
    }

    /// Stops the database's clock at an RFC 3339 time, for every server on it.
    pub async fn set_clock(&self, time: &str) {
        let replace = format!(
            "CREATE OR REPLACE FUNCTION clock_now() RETURNS timestamptz LANGUAGE sql AS $$ SELECT '{time}'::timestamptz $$"
        );
        self.sql().await.batch_execute(&replace).await.unwrap();
    }

    /// Runs a command on this database.
    pub async fn run(&self, arguments: &[&str]) -> Output {
        command(arguments).env("DATABASE_URL", self.database_url()).output().await.unwrap()
    }

    pub fn anonymous(&self) -> Client {
        Client::new(&self.server.url)
    }

    pub async fn operator(&self) -> Client {
        let print_token = async || String::from_utf8(self.run(&["token", "--operator"]).await.stdout).unwrap();
        self.anonymous().with_token(self.operator_token.get_or_init(print_token).await.trim())
    }

    pub async fn tenant(&self, slug: &str) -> Tenant {
        Tenant::create(&self.operator().await, slug).await
    }
}
