//! Runs work that blocks between its awaits, as writing a file does, off the async workers.

use tokio::runtime::Handle;
use tokio_util::sync::CancellationToken;

use crate::support::error::{Error, Result};

/// Dropping the future stops the work at its next await, which cancels its statement.
pub async fn run<T: Send + 'static>(
    work: impl AsyncFnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    let abandoned = CancellationToken::new();
    let _abandon_on_drop = abandoned.clone().drop_guard();
    let task = tokio::task::spawn_blocking(move || {
        Handle::current().block_on(abandoned.run_until_cancelled(Box::pin(work())))
    });
    let outcome = task.await.map_err(Error::internal)?;
    outcome.unwrap_or_else(|| Err(Error::internal("a render was abandoned")))
}
