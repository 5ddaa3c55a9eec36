//! Reads a request's body, and no more of it than the limit.

use std::time::Duration;

use axum::body::{Body, BodyDataStream, HttpBody};
use axum::http::HeaderMap;
use axum::http::header::EXPECT;
use futures_util::StreamExt;

use crate::support::error::{Error, Result};

const DISCARD_TIMEOUT: Duration = Duration::from_secs(10);

pub async fn read(headers: &HeaderMap, body: Body, limit: usize) -> Result<Vec<u8>> {
    let declared = body.size_hint().lower();
    let mut chunks = body.into_data_stream();
    if declared > limit as u64 {
        if !headers.contains_key(EXPECT) {
            discard(chunks);
        }
        return Err(too_large(limit));
    }
    let mut bytes = Vec::new();
    while let Some(chunk) = chunks.next().await {
        let chunk =
            chunk.map_err(|_| Error::bad_input("body", "The request's body was cut off."))?;
        if bytes.len() + chunk.len() > limit {
            discard(chunks);
            return Err(too_large(limit));
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes)
}

pub fn too_large(limit: usize) -> Error {
    Error::limit(format!("The request is larger than {limit} bytes."))
}

/// Reads and drops the rest of a body in the background. Most clients read no response until they
/// have sent everything, and would otherwise see only a broken connection.
pub fn discard(mut rest: BodyDataStream) {
    let read_to_end = async move { while let Some(Ok(_)) = rest.next().await {} };
    tokio::spawn(tokio::time::timeout(DISCARD_TIMEOUT, read_to_end));
}
