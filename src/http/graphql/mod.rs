//! GraphQL over HTTP.
//!
//! The async-graphql-axum crate would not do: its extractor reads a body of any size, runs
//! mutations that are sent by GET, and misreads `operationName` in a query string.

pub mod body;
mod media_type;

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{Request, State};
use axum::http::header::{ALLOW, CACHE_CONTROL, CONTENT_TYPE, RETRY_AFTER, UPGRADE};
use axum::http::request::Parts;
use axum::http::{HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Response};

use self::media_type::MediaType;
use super::caller::{bearer, client_address, status_of};
use super::gateway::Gateway;
use super::observe::AlreadyLogged;
use super::socket;
use crate::auth::authenticate;
use crate::graphql;
use crate::support::error::Error;

/// A request that is rejected with a status of its own, whichever media type it accepts.
struct Rejection(StatusCode, Error);

impl From<Error> for Rejection {
    fn from(error: Error) -> Self {
        Self(status_of(error.code), error)
    }
}

pub async fn handle(State(gateway): State<Arc<Gateway>>, request: Request) -> Response {
    let (parts, body) = request.into_parts();
    if parts
        .headers
        .get(UPGRADE)
        .is_some_and(|protocol| protocol.as_bytes().eq_ignore_ascii_case(b"websocket"))
    {
        return Box::pin(socket::upgrade(gateway, parts)).await;
    }
    let Some(media) = MediaType::accepted(&parts.headers) else {
        let error = Error::bad_input(
            "Accept",
            "Accept application/graphql-response+json or application/json.",
        );
        return respond(StatusCode::NOT_ACCEPTABLE, MediaType::Json, &error.into());
    };
    match gateway.with_timeout(run(&gateway, &parts, body)).await {
        Ok(Ok(result)) if result.is_refused() && media == MediaType::GraphqlResponse => {
            respond(StatusCode::BAD_REQUEST, media, &result)
        }
        Ok(Ok(result)) => respond(StatusCode::OK, media, &result),
        Ok(Err(Rejection(status, error))) => respond(status, media, &error.into()),
        Err(stopped) => respond(StatusCode::OK, media, &graphql::Response::interrupted(stopped)),
    }
}

async fn run(gateway: &Gateway, parts: &Parts, body: Body) -> Result<graphql::Response, Rejection> {
    let (is_get, query_string) =
        (parts.method == Method::GET, parts.uri.query().unwrap_or_default());
    let body = match parts.method {
        Method::GET if query_string.len() > gateway.max_bytes() => {
            return Err(Rejection(StatusCode::URI_TOO_LONG, body::too_large(gateway.max_bytes())));
        }
        Method::GET => Vec::new(),
        Method::POST if media_type::sends_json(&parts.headers) => {
            body::read(&parts.headers, body, gateway.max_bytes()).await?
        }
        Method::POST => {
            let error =
                Error::bad_input("Content-Type", "Send the request as application/json, in UTF-8.");
            return Err(Rejection(StatusCode::UNSUPPORTED_MEDIA_TYPE, error));
        }
        _ => return Err(wrong_method("Send GraphQL by POST, or a query by GET.")),
    };
    // A request counts only once its body is here, because until then its client sets its pace.
    let _in_progress = gateway.services.traffic.begin_request();
    let caller = authenticate(&gateway.services, bearer(&parts.headers)).await;
    let request = gateway.admit(caller, client_address(&gateway.services, parts))?;
    let parse = || {
        if is_get {
            graphql::Request::from_query_string(query_string)
        } else {
            graphql::Request::from_body(&body)
        }
    };
    let bytes = body.len().max(query_string.len());
    let operation = match gateway.prepare(&request, bytes, parse).await? {
        Ok(operation) => operation,
        Err(refusal) => return Ok(refusal),
    };
    if operation.is_mutation() && is_get {
        return Err(wrong_method("Send a mutation by POST."));
    }
    if operation.is_subscription() {
        let advice = "Send a subscription over a WebSocket, with graphql-transport-ws.";
        return Ok(Error::bad_input("query", advice).into());
    }
    Ok(gateway.execute(request, operation).await)
}

fn wrong_method(advice: &str) -> Rejection {
    Rejection(StatusCode::METHOD_NOT_ALLOWED, Error::bad_input("method", advice))
}

fn respond(status: StatusCode, media: MediaType, result: &graphql::Response) -> Response {
    result.record_errors();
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
