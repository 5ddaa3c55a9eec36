//! The liveness and readiness probes.

use axum::extract::State;

use crate::auth::Services;
use crate::support::error::Result;

pub async fn alive() -> &'static str {
    "ok\n"
}

/// Succeeds if the database answers the query that every request starts with.
pub async fn ready(State(services): State<Services>) -> Result<&'static str> {
    services.directories.confirm_history().await.map(|()| "ready\n")
}
