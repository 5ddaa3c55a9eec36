//! Errors of the private PostgreSQL, each one line for the operator.

use std::fmt::Display;
use std::path::Path;

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct PrivateError(pub(super) String);

pub type Result<T> = std::result::Result<T, PrivateError>;

/// Turns any error into "cannot (action) (path): (cause)".
pub trait Context<T> {
    fn or_cannot(self, action: &str, path: &Path) -> Result<T>;
}

impl<T, E: Display> Context<T> for std::result::Result<T, E> {
    fn or_cannot(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| PrivateError(format!("cannot {action} {}: {cause}", path.display())))
    }
}
