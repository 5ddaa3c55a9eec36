//! Ways to stop or break a run at a chosen point, from the database's side.

use tokio_postgres::{Client as Sql, NoTls};

use crate::support::*;

pub async fn connect(url: &str) -> Sql {
    let (client, connection) = tokio_postgres::connect(url, NoTls).await.unwrap();
    tokio::spawn(connection);
    client
}

/// Holds workers at one step until it is dropped.
pub struct Trap {
    holder: Sql,
    table: &'static str,
}

impl Trap {
    /// While they read the rows for a file.
    pub async fn in_rendering(superuser_url: &str) -> Self {
        Self::on(superuser_url, "forms", "ACCESS EXCLUSIVE").await
    }

    /// Inside the transaction that saves a run, after its files are written.
    pub async fn in_saving(superuser_url: &str) -> Self {
        Self::on(superuser_url, "deliveries", "SHARE").await
    }

    async fn on(url: &str, table: &'static str, mode: &str) -> Self {
        let holder = connect(url).await;
        holder.batch_execute(&format!("BEGIN; LOCK TABLE {table} IN {mode} MODE")).await.unwrap();
        Self { holder, table }
    }

    pub async fn catches(&self, workers: i64) {
        let waiting = format!(
            "pg_locks WHERE NOT granted AND relation = '{}'::regclass
             AND database = (SELECT oid FROM pg_database WHERE datname = current_database())",
            self.table
        );
        let caught =
            async || (super::company::count(&self.holder, &waiting).await >= workers).then_some(());
        eventually("workers are caught", caught).await;
    }
}

/// Makes any report fail that reads one of these numbers, with an error that quotes it.
pub async fn poison(app: &TestApp, numbers: &[i32]) {
    let replace = format!(
        "CREATE OR REPLACE FUNCTION answer_of_type(answer jsonb, json_type text) RETURNS jsonb LANGUAGE plpgsql AS $$
         BEGIN
             IF '{numbers:?}'::jsonb @> answer THEN RAISE 'poisoned answer %', answer; END IF;
             RETURN answer;
         END $$"
    );
    app.sql().await.batch_execute(&replace).await.unwrap();
}

/// Moves the stopped clock on by so many seconds, and gives the new time.
pub async fn pass(app: &TestApp, seconds: i64) -> chrono::DateTime<chrono::Utc> {
    let now: chrono::DateTime<chrono::Utc> =
        app.sql().await.query_one("SELECT clock_now()", &[]).await.unwrap().get(0);
    let later = now + chrono::TimeDelta::seconds(seconds);
    app.set_clock(&later.to_rfc3339()).await;
    later
}
