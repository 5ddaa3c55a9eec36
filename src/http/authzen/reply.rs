//! Writes AuthZEN's answers and errors as HTTP responses.

use axum::body::Body;
use axum::http::header::{
    CACHE_CONTROL, CONTENT_TYPE, RETRY_AFTER, WWW_AUTHENTICATE, X_CONTENT_TYPE_OPTIONS,
};
use axum::http::{HeaderValue, StatusCode};
use axum::response::Response;
use serde::Serialize;

use crate::http::caller::status_of;
use crate::http::observe::AlreadyLogged;
use crate::support::error::{Code, Error};
use crate::support::metrics;

pub fn json(answer: &impl Serialize) -> Response {
    let mut json = Vec::with_capacity(256);
    match serde_json::to_writer(&mut json, answer) {
        Ok(()) => response("application/json", json.into()),
        Err(cause) => refusal(Error::internal(cause)),
    }
}

pub fn refusal(error: Error) -> Response {
    refusal_with(status_of(error.code), error)
}

/// The standard's error is a bare message.
pub fn refusal_with(status: StatusCode, error: Error) -> Response {
    record_failure(error.code, status);
    let mut response = response("text/plain; charset=utf-8", error.message.into());
    *response.status_mut() = status;
    response.extensions_mut().insert(AlreadyLogged);
    let headers = response.headers_mut();
    // The message may quote what the caller sent.
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    match error.code {
        Code::Unauthenticated => {
            headers.insert(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))
        }
        Code::RateLimited => headers.insert(RETRY_AFTER, HeaderValue::from_static("1")),
        _ => None,
    };
    response
}

/// Counts and logs a failure. Its message stays out of the log, because it may quote what the caller sent.
pub fn record_failure(code: Code, status: StatusCode) {
    let (route, status, is_flood) = ("authzen", status.as_u16(), code == Code::RateLimited);
    let code = code.as_str();
    metrics::record_refusal(code);
    // A flood of requests should not become a flood of log lines.
    if is_flood {
        tracing::debug!(route, status, code, "request failed");
    } else {
        tracing::info!(route, status, code, "request failed");
    }
}

fn response(media_type: &'static str, body: Body) -> Response {
    let mut response = Response::new(body);
    let headers = response.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static(media_type));
    headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    response
}
