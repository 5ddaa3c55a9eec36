//! Turns database errors into errors that a caller may read.

use diesel::result::{DatabaseErrorKind, Error as DieselError};

use crate::support::error::{Code, Error};

impl From<DieselError> for Error {
    #[track_caller]
    fn from(error: DieselError) -> Self {
        let DieselError::DatabaseError(kind, info) = &error else { return Self::internal(error) };
        let state = info.sqlstate().map(|state| state.to_string()).unwrap_or_default();
        let refusal = |message| Self {
            constraint: info.constraint_name().map(Into::into),
            ..Self::conflict(message)
        };
        match (kind, state.as_str()) {
            (DatabaseErrorKind::UniqueViolation, _) => refusal("That exists already."),
            (DatabaseErrorKind::ForeignKeyViolation, _) => refusal(
                "Something that this change refers to is in use or has just changed. Reload and try again.",
            ),
            // These codes mean a serialization failure and a deadlock.
            (_, "40001" | "40P01") => refusal("Another change got in the way. Try again."),
            (_, "22021" | "22P05") => {
                Self::new(Code::BadUserInput, "A text holds a NUL character.")
            }
            (_, "22008") => Self::new(Code::BadUserInput, "A date or time is out of range."),
            (DatabaseErrorKind::ClosedConnection | DatabaseErrorKind::UnableToSendCommand, _) => {
                Self::unavailable(error)
            }
            (DatabaseErrorKind::ReadOnlyTransaction, _) => Self::unavailable(error),
            // `database_identity` has no row while a restore is under way.
            (_, "55000") => Self::unavailable(error),
            // Only scans on the standby limit their wait for a lock.
            (_, "55P03") => Self::unavailable(error),
            (_, "26000" | "42P05") => {
                Self::unavailable(format_args!("{error}, as behind a pooler in transaction mode"))
            }
            // These classes cover a failed connection, a lack of resources, and a shutdown.
            _ if ["08", "53", "57"].iter().any(|class| state.starts_with(class)) => {
                Self::unavailable(error)
            }
            _ => Self::internal(format_args!("{state}: {error}")),
        }
    }
}
