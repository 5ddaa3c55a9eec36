//! How much one GraphQL request may ask for, and the errors for one that cannot run.

use async_graphql::{ErrorExtensionValues, Pos, ServerError};

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Bytes of a request.
    pub bytes: usize,
    /// Levels of fields.
    pub depth: usize,
    /// Fields, once fragments are expanded.
    pub fields: usize,
    /// Objects in the answer, were every page full.
    pub objects: u64,
}

pub fn too_large(message: impl Into<String>) -> ServerError {
    coded(ServerError::new(message, None), "LIMIT_EXCEEDED", None)
}

/// A fault in the document itself.
pub fn invalid(message: impl Into<String>, at: Pos) -> ServerError {
    blame_query(ServerError::new(message, Some(at)))
}

pub fn blame_query(error: ServerError) -> ServerError {
    coded(error, "BAD_USER_INPUT", Some("query"))
}

pub fn bad_value(field: &str, message: impl Into<String>, at: Option<Pos>) -> ServerError {
    coded(ServerError::new(message, at), "BAD_USER_INPUT", Some(field))
}

fn coded(mut error: ServerError, code: &str, field: Option<&str>) -> ServerError {
    let extensions = error.extensions.get_or_insert_with(ErrorExtensionValues::default);
    extensions.set("code", code);
    if let Some(field) = field {
        extensions.set("field", field);
    }
    error
}
