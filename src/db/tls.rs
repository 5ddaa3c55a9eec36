//! Opens connections to PostgreSQL, with libpq's meaning for `sslmode` and its companions.

mod target;
mod trust;

use std::time::Duration;

use diesel_async::AsyncPgConnection;
use tokio_postgres::tls::MakeTlsConnect;
use tokio_postgres::{CancelToken, Client, Socket};
use tokio_postgres_rustls::MakeRustlsConnect;

use target::Target;

const CANCEL_TIMEOUT: Duration = Duration::from_secs(5);

type Connection = tokio_postgres::Connection<Socket, <MakeRustlsConnect as MakeTlsConnect<Socket>>::Stream>;

/// One line, which never holds the password.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ConnectError(String);

pub async fn connect(url: &str) -> Result<AsyncPgConnection, ConnectError> {
    let target = Target::parse(url)?;
    let connecting = async {
        let (client, connection) = handshake(&target).await?;
        AsyncPgConnection::try_from_client_and_connection(client, connection).await.map_err(|cause| cause.to_string())
    };
    let outcome = tokio::time::timeout(target.patience(), Box::pin(connecting)).await;
    outcome.unwrap_or_else(|_| Err("it did not answer in time".into())).map_err(|cause| target.unreachable(&cause))
}

/// Asks PostgreSQL to stop the statement that the token's connection is running. It gives no answer.
pub async fn cancel(url: &str, token: CancelToken) {
    let Ok(tls) = Target::parse(url).and_then(|target| trust::connector(&target)) else { return };
    if let Ok(Err(cause)) = tokio::time::timeout(CANCEL_TIMEOUT, token.cancel_query(tls)).await {
        tracing::debug!("cannot cancel a statement: {}", with_causes(&cause));
    }
}

async fn handshake(target: &Target) -> Result<(Client, Connection), String> {
    let tls = trust::connector(target).map_err(|cause| cause.0)?;
    let mut reasons = Vec::new();
    for mode in target.attempts() {
        match target.config.clone().ssl_mode(*mode).connect(tls.clone()).await {
            Ok(connected) => return Ok(connected),
            Err(cause) => {
                reasons.push(cause.as_db_error().map_or_else(|| with_causes(&cause), |db| db.message().to_owned()));
            }
        }
    }
    reasons.dedup();
    Err(reasons.join("; then "))
}

/// An error and all that led to it, on one line.
pub fn with_causes(error: &dyn std::error::Error) -> String {
    let mut line = error.to_string();
    let mut next = error.source();
    while let Some(cause) = next {
        line = format!("{line}: {cause}");
        next = cause.source();
    }
    line.replace('\n', " ")
}
