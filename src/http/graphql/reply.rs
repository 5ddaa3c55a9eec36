//! Writes results as an HTTP response.

use axum::body::Body;
use axum::http::header::{ALLOW, CACHE_CONTROL, CONTENT_TYPE, RETRY_AFTER};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

use super::media_type::MediaType;
use crate::graphql::{self, Operation};
use crate::http::observe::AlreadyLogged;
use crate::support::error::Error;

/// Refuses a subscription, whose results do not fit in one response.
pub fn unless_subscription(operation: Operation) -> Result<Operation, graphql::Response> {
    if operation.is_subscription() {
        let advice = "Send a subscription over a WebSocket, with graphql-transport-ws.";
        return Err(Error::bad_input("query", advice).into());
    }
    Ok(operation)
}

pub fn one(status: StatusCode, media: MediaType, result: &graphql::Response) -> Response {
    result.record_errors();
    json(status, media, result)
}

/// The status is 200 whatever the results are, because a client would fail them all for any other.
pub fn many(media: MediaType, results: &[graphql::Response]) -> Response {
    results.iter().for_each(graphql::Response::record_errors);
    json(StatusCode::OK, media, &results)
}

fn json(status: StatusCode, media: MediaType, result: &impl Serialize) -> Response {
    let mut json = Vec::with_capacity(512);
    if let Err(cause) = serde_json::to_writer(&mut json, result) {
        return Error::internal(cause).into_response();
    }
    let mut response = Response::new(Body::from(json));
    *response.status_mut() = status;
    let headers = response.headers_mut();
    headers.insert(CONTENT_TYPE, HeaderValue::from_static(media.content_type()));
    headers.insert(CACHE_CONTROL, HeaderValue::from_static("no-store"));
    match status {
        StatusCode::OK => return response,
        StatusCode::METHOD_NOT_ALLOWED => {
            headers.insert(ALLOW, HeaderValue::from_static("GET, POST"))
        }
        StatusCode::TOO_MANY_REQUESTS => headers.insert(RETRY_AFTER, HeaderValue::from_static("1")),
        _ => None,
    };
    response.extensions_mut().insert(AlreadyLogged);
    response
}
