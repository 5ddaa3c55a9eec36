//! A delivered file, and the one-click way out of its schedule (RFC 8058).

use axum::Router;
use axum::extract::{Path, State};
use axum::response::{Redirect, Response};
use axum::routing::get;

use crate::auth::Services;
use crate::auth::Viewer;
use crate::scheduler::{DeliveryId, deliveries, subscriptions};
use crate::support::error::Result;

pub fn routes() -> Router<Services> {
    Router::new()
        .route("/files/deliveries/{id}", get(download))
        .route("/unsubscribe/{token}", get(ask).post(unsubscribe))
}

async fn download(viewer: Viewer, Path(id): Path<String>) -> Result<Response> {
    Ok(super::download::respond(&viewer, deliveries::download(&viewer, DeliveryId::parse(&id)).await?))
}

/// Mail scanners follow links, so a GET changes nothing and leads to the console's button.
async fn ask(State(services): State<Services>, Path(token): Path<String>) -> Redirect {
    let token: String = url::form_urlencoded::byte_serialize(token.as_bytes()).collect();
    Redirect::to(&format!("{}/#/unsubscribe?token={token}", services.settings.public_url()))
}

async fn unsubscribe(State(services): State<Services>, Path(token): Path<String>) -> Result<&'static str> {
    subscriptions::unsubscribe(&services, &token).await.map(|_| "You are unsubscribed.\n")
}
