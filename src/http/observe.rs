//! The outermost layer. It gives each request an id for the response and the log, and records the
//! request metrics.

use std::time::Instant;

use axum::extract::Request;
use axum::http::{HeaderName, HeaderValue};
use axum::middleware::Next;
use axum::response::Response;
use tracing::Instrument;

use crate::authzen;
use crate::support::metrics;

pub const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");
const MAX_ID_BYTES: usize = 128;

/// Marks a response whose failure is in the log already.
#[derive(Clone, Copy)]
pub struct AlreadyLogged;

pub async fn observe(request: Request, next: Next) -> Response {
    let started = Instant::now();
    let (route, method) = (route_label(request.uri().path()), request.method().clone());
    let given_id = request.headers().get(REQUEST_ID);
    let id = given_id.filter(|id| is_safe_to_log(id.as_bytes())).cloned().unwrap_or_else(new_id);
    // AuthZEN wants any id back as it was sent, even one that is not fit for the log.
    let echo = given_id.filter(|_| route == "authzen").cloned();
    // The span has the error level, so that the id is there however little is logged.
    let span = tracing::error_span!("request", request_id = id.to_str().unwrap_or_default());
    let mut response = next.run(request).instrument(span.clone()).await;

    let (status, elapsed) = (response.status().as_u16(), started.elapsed());
    metrics::record_request(route, status, elapsed);
    // The URL is left out: its path or query may hold a secret.
    let (method, ms) = (method.as_str(), elapsed.as_millis() as u64);
    if status >= 400 && response.extensions().get::<AlreadyLogged>().is_none() {
        span.in_scope(|| tracing::info!(method, route, status, ms, "request failed"));
    } else if tracing::enabled!(tracing::Level::DEBUG) {
        span.in_scope(|| tracing::debug!(method, route, status, ms, "request answered"));
    }
    response.headers_mut().insert(REQUEST_ID, echo.unwrap_or(id));
    response
}

/// Returns one of a few fixed words, so that callers cannot add series to the metrics.
fn route_label(path: &str) -> &'static str {
    match path.split('/').nth(1).unwrap_or_default() {
        "graphql" => "graphql",
        "files" => "files",
        "scim" => "scim",
        "healthz" | "readyz" => "health",
        "metrics" => "metrics",
        _ if path.starts_with(authzen::PATH) || path == authzen::DISCOVERY_PATH => "authzen",
        _ => "pages",
    }
}

/// An id from a proxy or client is kept if it is fit for the log.
fn is_safe_to_log(id: &[u8]) -> bool {
    (1..=MAX_ID_BYTES).contains(&id.len())
        && id.iter().all(|byte| byte.is_ascii_alphanumeric() || b"-_.:=".contains(byte))
}

fn new_id() -> HeaderValue {
    let mut digits = [b'0'; 24];
    hex::encode_to_slice(rand::random::<[u8; 12]>(), &mut digits).ok();
    HeaderValue::from_bytes(&digits).unwrap_or(HeaderValue::from_static("unknown"))
}
