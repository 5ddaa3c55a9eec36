//! Runs a batch, which is a JSON array of requests, and keeps its results as they come.

use std::collections::VecDeque;

use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::Response;

use super::media_type::MediaType;
use super::reply::{self, unless_subscription};
use crate::auth::authenticate;
use crate::graphql::{self, Operation};
use crate::http::caller::{bearer, client_device, status_of};
use crate::http::gateway::Gateway;
use crate::support::error::Error;

/// How far a batch has come. It outlives the work, which the time limit may stop at any point.
#[derive(Default)]
pub struct Progress {
    finished: Vec<graphql::Response>,
    is_running: bool,
    waiting: VecDeque<Result<Operation, graphql::Response>>,
}

pub async fn run(
    gateway: &Gateway,
    parts: &Parts,
    media: MediaType,
    body: &[u8],
    progress: &mut Progress,
) -> Response {
    // Apollo Client 4 reads application/graphql-response+json as a list of results whatever its
    // status, and would report only that the list is too short.
    let refuse = |status, refusal: graphql::Response| {
        reply::one(status, media.json_if_accepted(&parts.headers), &refusal)
    };
    let token = bearer(&parts.headers);
    let caller = authenticate(&gateway.services, token).await;
    let request = match gateway.admit(caller, client_device(&gateway.services, parts)) {
        Ok(request) => request,
        Err(error) => return refuse(status_of(error.code), error.into()),
    };
    let prepared = match gateway.prepare_batch(&request, body).await {
        Ok(Ok(prepared)) => prepared,
        Ok(Err(too_large)) => return refuse(StatusCode::PAYLOAD_TOO_LARGE, too_large),
        Err(error) => return refuse(status_of(error.code), error.into()),
    };
    progress.waiting = prepared.into_iter().map(|one| one.and_then(unless_subscription)).collect();
    let mut batch = gateway.begin_batch(request, progress.waiting.iter().flatten());
    while let Some(next) = progress.waiting.pop_front() {
        progress.is_running = true;
        let result = match next {
            Ok(operation) => gateway.execute_next(&mut batch, token, operation).await,
            Err(refusal) => refusal,
        };
        progress.finished.push(result);
    }
    reply::many(media, &progress.finished)
}

impl Progress {
    /// Returns the response to a request that was stopped, with a result for each operation if a batch had begun.
    pub fn stopped(self, media: MediaType, cause: Error) -> Response {
        let Self { finished: mut results, is_running, waiting } = self;
        let code = cause.code;
        let interrupted = graphql::Response::interrupted(cause);
        if !is_running {
            return reply::one(StatusCode::OK, media, &interrupted);
        }
        results.push(interrupted);
        let never_ran =
            || Error::new(code, "The batch was stopped before this operation began.").into();
        results.extend(waiting.into_iter().map(|one| one.err().unwrap_or_else(never_ran)));
        reply::many(media, &results)
    }
}
