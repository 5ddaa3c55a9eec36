//! Opens connections to PostgreSQL, with libpq's meaning for the URL and its `sslmode`.

mod hosts;
mod parameters;
mod session;
mod target;
mod trust;

pub use hosts::{Hosts, Role};
pub use session::Session;

/// The reason why a connection failed, in one line that never holds the password.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct ConnectError(String);

fn invalid(reason: &str) -> ConnectError {
    ConnectError(reason.to_owned())
}

/// Writes an error and all of its causes on one line.
pub fn with_causes(error: &dyn std::error::Error) -> String {
    let mut line = error.to_string();
    let mut next = error.source();
    while let Some(cause) = next {
        line = format!("{line}: {cause}");
        next = cause.source();
    }
    line.replace('\n', " ")
}
