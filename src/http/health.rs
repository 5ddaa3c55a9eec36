use axum::extract::State;

use crate::auth::Services;
use crate::support::error::Result;

pub async fn alive() -> &'static str {
    "ok\n"
}

/// Asks the database what every request asks it.
pub async fn ready(State(services): State<Services>) -> Result<&'static str> {
    services.directories.confirm_history().await.map(|()| "ready\n")
}
