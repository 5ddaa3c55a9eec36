//! How much one GraphQL request may ask for, and the errors for one that cannot run.

use async_graphql::{ErrorExtensionValues, Pos, ServerError};

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// A request may have this many bytes.
    pub bytes: usize,
    /// Fields may nest this deep.
    pub depth: usize,
    /// A document may have this many fields once its fragments are expanded.
    pub fields: usize,
    /// A response may have this many objects, counted as if every page were full.
    pub objects: u64,
}

pub fn too_large(message: impl Into<String>) -> ServerError {
    with_code(ServerError::new(message, None), "LIMIT_EXCEEDED", None)
}

/// Returns the error for a fault in the document itself.
pub fn invalid(message: impl Into<String>, at: Pos) -> ServerError {
    as_query_error(ServerError::new(message, Some(at)))
}

pub fn as_query_error(error: ServerError) -> ServerError {
    with_code(error, "BAD_USER_INPUT", Some("query"))
}

pub fn bad_value(field: &str, message: impl Into<String>, at: Option<Pos>) -> ServerError {
    with_code(ServerError::new(message, at), "BAD_USER_INPUT", Some(field))
}

pub fn null_value(field: &str, at: Pos) -> ServerError {
    bad_value(field, format!("\"{field}\" must not be null."), Some(at))
}

fn with_code(mut error: ServerError, code: &str, field: Option<&str>) -> ServerError {
    let extensions = error.extensions.get_or_insert_with(ErrorExtensionValues::default);
    extensions.set("code", code);
    if let Some(field) = field {
        extensions.set("field", field);
    }
    error
}
