//! Routes, limits and assets.

mod assets;
mod caller;
pub mod download;
mod files;
mod graphql;
mod health;
mod reports;

use axum::Router;
use axum::routing::get;
use tokio::net::TcpListener;

use crate::app::App;

/// Returns once `app.shutdown` is cancelled and the open requests are answered.
pub async fn serve(app: App, listener: TcpListener) -> std::io::Result<()> {
    let router = Router::new()
        .route("/healthz", get(health::alive))
        .route("/readyz", get(health::ready))
        .merge(files::routes())
        .merge(graphql::routes())
        .merge(reports::routes())
        .merge(assets::routes())
        .with_state(app.clone());
    axum::serve(listener, router).with_graceful_shutdown(app.shutdown.clone().cancelled_owned()).await
}
