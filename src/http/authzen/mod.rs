//! AuthZEN over HTTP: the routes, the caller, the limits and the body of a request.

mod reply;

use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::{HeaderMap, StatusCode};
use axum::response::Response;
use axum::routing::{get, post};

use super::caller::bearer;
use super::gateway::{Gateway, HEAVY_BYTES, run_blocking_if};
use super::graphql::{body, media_type};
use crate::auth::{ApiKeyPurpose, Viewer, authenticate};
use crate::authzen::{self, DISCOVERY_PATH, Endpoint, evaluation, search};
use crate::support::error::{Code, Error, Result};

pub fn routes() -> Router<Arc<Gateway>> {
    let discovery = Router::new().route(DISCOVERY_PATH, get(discover));
    Endpoint::ALL.into_iter().fold(discovery, |router, endpoint| {
        let handler = move |State(gateway), request| handle(gateway, endpoint, request);
        router.route(&endpoint.path(), post(handler))
    })
}

async fn discover(State(gateway): State<Arc<Gateway>>) -> Response {
    reply::json(&authzen::configuration(&gateway.services.settings.public_url()))
}

async fn handle(gateway: Arc<Gateway>, endpoint: Endpoint, request: Request) -> Response {
    let (parts, body) = request.into_parts();
    match gateway.with_timeout(admit(&gateway, endpoint, &parts.headers, body)).await {
        Ok(outcome) => outcome.unwrap_or_else(reply::refusal),
        // A request that met the time limit gets 503, which a client tries again.
        Err(cause) if cause.code == Code::LimitExceeded => {
            reply::refusal_with(StatusCode::SERVICE_UNAVAILABLE, cause)
        }
        Err(cause) => reply::refusal(cause),
    }
}

async fn admit(
    gateway: &Gateway,
    endpoint: Endpoint,
    headers: &HeaderMap,
    body: Body,
) -> Result<Response> {
    let services = &gateway.services;
    let body = body::read(headers, body, gateway.max_bytes()).await?;
    // A request counts only once its body is here, because until then its client sets its pace.
    let _in_progress = services.traffic.begin_request();
    let caller = authenticate(services, bearer(headers)).await?;
    let admission = services.limiter.admit(caller.viewer_with_any_key()?.tenant_id())?;
    let viewer = caller.viewer_for(ApiKeyPurpose::Check)?;
    let json = str::from_utf8(&body).ok().filter(|_| media_type::sends_json(headers));
    let json = json.ok_or_else(|| {
        Error::bad_input("Content-Type", "Send the request as application/json, in UTF-8.")
    })?;
    let _permit = admission.wait_for_permit().await;
    // These searches can go through all of a tenant's users or resources.
    let heavy = matches!(endpoint, Endpoint::SubjectSearch | Endpoint::ResourceSearch)
        || body.len() >= HEAVY_BYTES;
    run_blocking_if(heavy, Box::pin(answer(viewer, endpoint, json))).await
}

/// All but the single evaluation are boxed, so that its future is no larger for them.
async fn answer(viewer: &Viewer, endpoint: Endpoint, body: &str) -> Result<Response> {
    Ok(match endpoint {
        Endpoint::Evaluation => reply::json(&evaluation::one(viewer, body).await?),
        Endpoint::Evaluations => {
            let decisions = Box::pin(evaluation::many(viewer, body)).await?;
            if decisions.has_bad_entry() {
                reply::record_failure(Code::BadUserInput, StatusCode::OK);
            }
            reply::json(&decisions)
        }
        Endpoint::SubjectSearch => reply::json(&Box::pin(search::subjects(viewer, body)).await?),
        Endpoint::ResourceSearch => reply::json(&Box::pin(search::resources(viewer, body)).await?),
        Endpoint::ActionSearch => reply::json(&Box::pin(search::actions(viewer, body)).await?),
    })
}
