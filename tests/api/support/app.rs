use std::process::Output;

use tokio::sync::OnceCell;

use super::{Client, Database, Server, Tenant, command};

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
        let database = Database::migrated().await;
        let server = Server::start(&database.url(), settings).await;
        Self { server, database, operator_token: OnceCell::new() }
    }

    pub async fn another_server(&self, settings: &[(&str, &str)]) -> Server {
        Server::start(&self.database_url(), settings).await
    }

    /// As the server's own role.
    pub fn database_url(&self) -> String {
        self.database.url()
    }

    pub fn superuser_url(&self) -> String {
        self.database.superuser_url()
    }

    /// A superuser's connection, which sees every tenant.
    pub async fn sql(&self) -> tokio_postgres::Client {
        self.database.sql().await
    }

    /// Stops the database's clock at an RFC 3339 time, for every server on it.
    pub async fn set_clock(&self, time: &str) {
        self.database.set_clock(time).await;
    }

    /// Runs a command on this database.
    pub async fn run(&self, arguments: &[&str]) -> Output {
        command(arguments).env("DATABASE_URL", self.database_url()).output().await.unwrap()
    }

    pub fn anonymous(&self) -> Client {
        Client::new(&self.server.url)
    }

    pub async fn operator(&self) -> Client {
        let print_token =
            async || String::from_utf8(self.run(&["token", "--operator"]).await.stdout).unwrap();
        self.anonymous().with_token(self.operator_token.get_or_init(print_token).await.trim())
    }

    pub async fn tenant(&self, slug: &str) -> Tenant {
        Tenant::create(&self.operator().await, slug).await
    }
}
