use axum::extract::State;

use crate::app::App;
use crate::error::Result;
use crate::ids::TenantId;

pub async fn alive() -> &'static str {
    "ok\n"
}

/// Asks the database what every request asks it.
pub async fn ready(State(app): State<App>) -> Result<&'static str> {
    app.directories.current(TenantId::UNKNOWN).await.map(|_| "ready\n")
}
