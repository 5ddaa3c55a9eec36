//! The routes that download a delivered file and unsubscribe from its schedule with one click (RFC
//! 8058).

use axum::Router;
use axum::extract::{Path, State};
use axum::response::{Redirect, Response};
use axum::routing::get;

use super::download;
use crate::auth::{Services, Viewer};
use crate::scheduler::{DeliveryId, deliveries, subscriptions};
use crate::support::error::Result;

pub fn routes() -> Router<Services> {
    Router::new()
        .route("/files/deliveries/{id}", get(download_delivery))
        .route("/unsubscribe/{token}", get(redirect_to_console).post(unsubscribe))
}

async fn download_delivery(viewer: Viewer, Path(id): Path<String>) -> Result<Response> {
    let file = deliveries::download(&viewer, DeliveryId::parse(&id)).await?;
    Ok(download::respond(&viewer, file))
}

/// Mail scanners follow links, so a GET changes nothing and leads to the console's button.
async fn redirect_to_console(
    State(services): State<Services>,
    Path(token): Path<String>,
) -> Redirect {
    let token: String = url::form_urlencoded::byte_serialize(token.as_bytes()).collect();
    Redirect::to(&format!("{}/#/unsubscribe?token={token}", services.settings.public_url()))
}

async fn unsubscribe(
    State(services): State<Services>,
    Path(token): Path<String>,
) -> Result<&'static str> {
    subscriptions::unsubscribe(&services, &token).await.map(|_| "You are unsubscribed.\n")
}
