//! The response that goes back to the client. Every error in it has a code.

use async_graphql::{ErrorExtensionValues, ServerError, Value};
use serde::Serialize;

use crate::support::error::{Code, Error};
use crate::support::metrics;

const CODES: [Code; 9] = [
    Code::Unauthenticated,
    Code::Forbidden,
    Code::NotFound,
    Code::BadUserInput,
    Code::Conflict,
    Code::LimitExceeded,
    Code::RateLimited,
    Code::Unavailable,
    Code::Internal,
];

/// Apollo's clients send the document's text when they see this message or its code.
const UNKNOWN_HASH: &str = "PersistedQueryNotFound";
const UNKNOWN_HASH_CODE: &str = "PERSISTED_QUERY_NOT_FOUND";

#[derive(Serialize)]
pub struct Response {
    /// This is `None` if the request was refused as a whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    data: Option<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<ServerError>,
}

/// The errors of a response, which serialize as a JSON list.
#[derive(Serialize)]
#[serde(transparent)]
pub struct ResponseErrors<'a>(&'a [ServerError]);

impl Response {
    pub(super) fn executed(response: async_graphql::Response) -> Self {
        let errors = response.errors.into_iter().map(with_code).collect();
        Self { data: Some(response.data), errors }
    }

    pub(super) fn refused(errors: Vec<ServerError>) -> Self {
        Self { data: None, errors }
    }

    pub(super) fn unknown_hash() -> Self {
        let mut extensions = ErrorExtensionValues::default();
        extensions.set("code", UNKNOWN_HASH_CODE);
        let error = ServerError::new(UNKNOWN_HASH, None);
        Self::refused(vec![ServerError { extensions: Some(extensions), ..error }])
    }

    /// Returns whether this asks for the text of a persisted query, which is a step of that protocol and no failure.
    pub fn asks_for_text(&self) -> bool {
        self.is_refused() && self.errors.first().is_some_and(|error| error.message == UNKNOWN_HASH)
    }

    /// Returns the response to an operation that began to run and was stopped.
    pub fn interrupted(error: Error) -> Self {
        Self { data: Some(Value::Null), ..error.into() }
    }

    /// Returns whether the request was refused as a whole, so that none of it ran.
    pub fn is_refused(&self) -> bool {
        self.data.is_none()
    }

    pub fn errors(&self) -> ResponseErrors<'_> {
        ResponseErrors(&self.errors)
    }

    /// Counts and logs a failure. Messages stay out of the log, because they may quote what the caller sent.
    pub fn record_errors(&self) {
        let Some(first) = self.errors.first().filter(|_| !self.asks_for_text()) else { return };
        let occurs = |code: &Code| self.errors.iter().any(|error| code_of(error) == Some(*code));
        for code in CODES.into_iter().filter(occurs) {
            metrics::record_refusal(code.as_str());
        }
        let (code, errors) = (code_of(first).map(Code::as_str), self.errors.len());
        let path = serde_json::to_string(&first.path).unwrap_or_default();
        // A flood of requests should not become a flood of log lines.
        if code_of(first) == Some(Code::RateLimited) {
            tracing::debug!(code, errors, "request failed");
        } else {
            tracing::info!(code, errors, path, "request failed");
        }
    }
}

impl From<Error> for Response {
    fn from(error: Error) -> Self {
        Self::refused(vec![server_error(error)])
    }
}

fn server_error(error: Error) -> ServerError {
    let async_graphql::Error { message, extensions, .. } = error.into();
    ServerError { extensions, ..ServerError::new(message, None) }
}

fn code_of(error: &ServerError) -> Option<Code> {
    let Value::String(name) = error.extensions.as_ref()?.get("code")? else { return None };
    CODES.into_iter().find(|code| code.as_str() == name)
}

/// async-graphql passes on the text of any error that can be displayed, which could be SQL. Inputs
/// were checked before execution, so an error without a code is the server's own fault, unless a
/// scalar refused to parse its value.
fn with_code(error: ServerError) -> ServerError {
    if code_of(&error).is_some() {
        return error;
    }
    let starts_with = |prefix| error.message.starts_with(prefix);
    let is_parse_error = starts_with("Failed to parse ") || starts_with("Expected input type ");
    let is_from_a_scalar = error.source.is_none() && is_parse_error;
    let coded = if is_from_a_scalar {
        Error::bad_input("variables", error.message)
    } else {
        Error::internal(error.message)
    };
    ServerError { locations: error.locations, path: error.path, ..server_error(coded) }
}
