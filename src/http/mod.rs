//! The HTTP server: its routes, its limits and the web pages that it serves.

mod assets;
mod authzen;
mod caller;
mod connections;
mod deliveries;
mod download;
mod files;
mod gateway;
mod graphql;
mod health;
mod layers;
mod observe;
mod reports;
mod scim;
mod scrape;
mod socket;
mod write_timeout;

use std::sync::Arc;

use axum::Router;
use axum::middleware::from_fn;
use axum::routing::{any, get};
use tokio::net::TcpListener;

use self::gateway::Gateway;
use crate::auth::Services;
use crate::support::settings::Role;

/// Serves requests until `services.shutdown` is cancelled and the open requests are answered.
pub async fn serve(services: Services, listener: TcpListener) -> std::io::Result<()> {
    let gateway = Gateway::new(&services).map_err(|error| std::io::Error::other(error.message))?;
    let gateway = Arc::new(gateway);
    let router = routes(&gateway).layer(layers::compression());
    let router = match layers::cors(&services.settings.requests.cors_origins) {
        Some(cors) => router.layer(cors),
        None => router,
    };
    connections::serve(&services, listener, router.layer(from_fn(observe::observe))).await;
    gateway.sockets.closed().await;
    Ok(())
}

fn routes(gateway: &Arc<Gateway>) -> Router {
    let monitoring = Router::new()
        .route("/metrics", get(scrape::scrape))
        .with_state(gateway.clone())
        .route("/healthz", get(health::alive))
        .route("/readyz", get(health::ready));
    if gateway.services.settings.role == Role::Worker {
        return monitoring.with_state(gateway.services.clone());
    }
    monitoring
        .route("/graphql", any(graphql::handle).with_state(gateway.clone()))
        .merge(authzen::routes().with_state(gateway.clone()))
        .merge(scim::routes().with_state(gateway.clone()))
        .merge(files::routes())
        .merge(reports::routes())
        .merge(deliveries::routes())
        .merge(assets::routes())
        .with_state(gateway.services.clone())
}
