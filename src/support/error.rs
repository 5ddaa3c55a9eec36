//! The one error type. Its message is always fit for the caller to read.

use std::fmt::Display;

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Code {
    Unauthenticated,
    Forbidden,
    NotFound,
    BadUserInput,
    Conflict,
    LimitExceeded,
    RateLimited,
    Unavailable,
    Internal,
}

impl Code {
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Unauthenticated => "UNAUTHENTICATED",
            Self::Forbidden => "FORBIDDEN",
            Self::NotFound => "NOT_FOUND",
            Self::BadUserInput => "BAD_USER_INPUT",
            Self::Conflict => "CONFLICT",
            Self::LimitExceeded => "LIMIT_EXCEEDED",
            Self::RateLimited => "RATE_LIMITED",
            Self::Unavailable => "UNAVAILABLE",
            Self::Internal => "INTERNAL",
        }
    }
}

/// This type has no `Display` on purpose: async-graphql would use it to make an error without a
/// code.
#[derive(Clone, Debug)]
pub struct Error {
    pub code: Code,
    pub message: String,
    /// The argument or input field at fault.
    pub field: Option<String>,
    /// This lists each wrong field, where several are reported at once.
    pub problems: Box<[Problem]>,
    /// The database constraint that refused the write.
    pub constraint: Option<Box<str>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub field: String,
    pub message: String,
}

impl Error {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            field: None,
            problems: Box::default(),
            constraint: None,
        }
    }

    pub fn unauthenticated(message: impl Into<String>) -> Self {
        Self::new(Code::Unauthenticated, message)
    }

    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::new(Code::Forbidden, message)
    }

    /// The message is the same whether the thing is unknown, hidden or another tenant's.
    pub fn not_found(what: &str) -> Self {
        Self::new(Code::NotFound, format!("No such {what}."))
    }

    pub fn bad_input(field: impl Into<String>, message: impl Into<String>) -> Self {
        Self::new(Code::BadUserInput, message).at(field)
    }

    /// Reports several wrong fields at once. `field` names the first of them.
    pub fn bad_inputs(problems: Vec<Problem>) -> Self {
        let message =
            problems.iter().map(|problem| problem.message.as_str()).collect::<Vec<_>>().join(" ");
        let field = problems.first().map(|problem| problem.field.clone());
        Self { field, problems: problems.into(), ..Self::new(Code::BadUserInput, message) }
    }

    pub fn conflict(message: impl Into<String>) -> Self {
        Self::new(Code::Conflict, message)
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(Code::LimitExceeded, message)
    }

    /// Logs the cause and keeps it from the caller.
    pub fn unavailable(cause: impl Display) -> Self {
        tracing::warn!(%cause, "the database is unavailable");
        Self::new(Code::Unavailable, "The database is unavailable. Try again shortly.")
    }

    /// Logs the cause and keeps it from the caller.
    #[track_caller]
    pub fn internal(cause: impl Display) -> Self {
        tracing::error!(%cause, at = %std::panic::Location::caller(), "internal error");
        Self::new(Code::Internal, "Something went wrong on the server. Its log has the cause.")
    }

    pub fn at(mut self, field: impl Into<String>) -> Self {
        self.field = Some(field.into());
        self
    }

    pub fn violates(&self, constraint: &str) -> bool {
        self.constraint.as_deref() == Some(constraint)
    }

    /// Replaces the error with `instead` if the named constraint caused it.
    pub fn on_violation(self, constraint: &str, instead: impl FnOnce() -> Self) -> Self {
        if self.violates(constraint) { instead() } else { self }
    }
}
