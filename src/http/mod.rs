//! Routes, limits and assets.

mod assets;
mod caller;
mod deliveries;
pub mod download;
mod files;
mod gateway;
mod graphql;
mod health;
mod layers;
mod observe;
mod reports;
mod scrape;
mod socket;

use std::net::SocketAddr;
use std::sync::Arc;

use axum::Router;
use axum::middleware::from_fn;
use axum::routing::{any, get};
use axum::serve::ListenerExt;
use gateway::Gateway;
use tokio::net::TcpListener;

use crate::app::App;
use crate::settings::Role;

/// Returns once `app.shutdown` is cancelled and the open requests are answered.
pub async fn serve(app: App, listener: TcpListener) -> std::io::Result<()> {
    let gateway = Arc::new(Gateway::new(&app).map_err(|error| std::io::Error::other(error.message))?);
    let router = routes(&gateway).layer(layers::compression());
    let router = layers::cors(&app.settings.requests.cors_origins).into_iter().fold(router, Router::layer);
    let service = router.layer(from_fn(observe::observe)).into_make_service_with_connect_info::<SocketAddr>();
    // Small writes, such as events, must not wait for the one before them to be acknowledged.
    let listener = listener.tap_io(|stream| drop(stream.set_nodelay(true)));
    axum::serve(listener, service).with_graceful_shutdown(app.shutdown.clone().cancelled_owned()).await?;
    gateway.sockets.closed().await;
    Ok(())
}

fn routes(gateway: &Arc<Gateway>) -> Router {
    let monitoring = Router::new()
        .route("/metrics", get(scrape::scrape))
        .with_state(gateway.clone())
        .route("/healthz", get(health::alive))
        .route("/readyz", get(health::ready));
    if gateway.app.settings.role == Role::Worker {
        return monitoring.with_state(gateway.app.clone());
    }
    monitoring
        .route("/graphql", any(graphql::handle).with_state(gateway.clone()))
        .merge(files::routes())
        .merge(reports::routes())
        .merge(deliveries::routes())
        .merge(assets::routes())
        .with_state(gateway.app.clone())
}
