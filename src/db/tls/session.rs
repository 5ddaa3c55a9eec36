//! A new connection, before Diesel takes it over. It prepares no statement, so it works through any
//! pooler.

use diesel_async::AsyncPgConnection;
use tokio_postgres::tls::MakeTlsConnect;
use tokio_postgres::{Client, SimpleQueryMessage, Socket};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::{ConnectError, with_causes};

type Driver =
    tokio_postgres::Connection<Socket, <MakeRustlsConnect as MakeTlsConnect<Socket>>::Stream>;

pub struct Session {
    pub(super) client: Client,
    pub(super) driver: Driver,
}

impl Session {
    /// Runs statements, and returns the first value of the first row, or an empty text if there is
    /// no row.
    pub async fn query_value(&mut self, statements: &str) -> Result<String, String> {
        // Nothing is sent or received unless the driver is polled.
        let messages = tokio::select! {
            biased;
            answer = self.client.simple_query(statements) => answer.map_err(|cause| reason(&cause))?,
            closed = &mut self.driver => return Err(closed.err().map_or("it hung up".to_owned(), |cause| reason(&cause))),
        };
        let first_value = messages.iter().find_map(|message| match message {
            SimpleQueryMessage::Row(row) => row.try_get(0).ok().flatten(),
            _ => None,
        });
        Ok(first_value.unwrap_or_default().to_owned())
    }

    pub async fn into_diesel(self) -> Result<AsyncPgConnection, ConnectError> {
        let connection =
            AsyncPgConnection::try_from_client_and_connection(self.client, self.driver).await;
        connection.map_err(|cause| {
            ConnectError(format!("cannot set up a connection to PostgreSQL: {cause}"))
        })
    }
}

/// Describes an error, with PostgreSQL's own message if there is one.
pub(super) fn reason(error: &tokio_postgres::Error) -> String {
    error.as_db_error().map_or_else(|| with_causes(error), |refusal| refusal.message().to_owned())
}
