//! What goes back to the client. Every error in it has a code.

use async_graphql::{Response, ServerError, Value};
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

#[derive(Serialize)]
pub struct Answer {
    /// Absent when the request was refused as a whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<Value>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<ServerError>,
}

impl Answer {
    /// For an operation that began to run, and was stopped.
    pub fn cut_short(error: Error) -> Self {
        Self { data: Some(Value::Null), ..error.into() }
    }

    /// The code of the first error.
    fn code(&self) -> Option<Code> {
        self.errors.first().and_then(code_of)
    }

    /// Counts and logs a failure. Messages stay out of the log, because they may quote what the caller sent.
    pub fn record(&self) {
        let Some(first) = self.errors.first() else { return };
        for code in CODES.into_iter().filter(|code| self.errors.iter().any(|error| code_of(error) == Some(*code))) {
            metrics::record_refusal(code.as_str());
        }
        let (code, errors) = (self.code().map(Code::as_str), self.errors.len());
        let path = serde_json::to_string(&first.path).unwrap_or_default();
        // A flood should not become a flood of log lines.
        if self.code() == Some(Code::RateLimited) {
            tracing::debug!(code, errors, "request failed");
        } else {
            tracing::info!(code, errors, path, "request failed");
        }
    }
}

impl From<Response> for Answer {
    fn from(response: Response) -> Self {
        Self { data: Some(response.data), errors: response.errors.into_iter().map(with_code).collect() }
    }
}

impl From<Vec<ServerError>> for Answer {
    fn from(errors: Vec<ServerError>) -> Self {
        Self { data: None, errors }
    }
}

impl From<ServerError> for Answer {
    fn from(error: ServerError) -> Self {
        vec![error].into()
    }
}

impl From<Error> for Answer {
    fn from(error: Error) -> Self {
        server_error(error).into()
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

/// async-graphql passes on the text of any error that can be displayed, which could be SQL. Inputs were checked before
/// execution, so an error without a code is the server's own fault, unless a scalar refused to parse its value.
fn with_code(error: ServerError) -> ServerError {
    if code_of(&error).is_some() {
        return error;
    }
    let is_from_a_scalar = error.source.is_none()
        && ["Failed to parse ", "Expected input type "].iter().any(|start| error.message.starts_with(start));
    let coded =
        if is_from_a_scalar { Error::bad_input("variables", error.message) } else { Error::internal(error.message) };
    ServerError { locations: error.locations, path: error.path, ..server_error(coded) }
}
