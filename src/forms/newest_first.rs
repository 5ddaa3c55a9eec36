//! The order of lists of submitted forms.

use chrono::{DateTime, Utc};

use crate::db::Sql;
use crate::support::ids::FormId;

/// A form's place in the list.
pub type Cursor = (DateTime<Utc>, FormId);

pub const NEWEST_FIRST: &str = "ORDER BY f.submitted_at DESC, f.id DESC";

/// Binds a cursor, and returns the condition for the forms that follow it.
pub fn older_than(statement: &mut Sql, after: Option<Cursor>) -> String {
    let Some((at, id)) = after else { return "true".to_owned() };
    format!("(f.submitted_at, f.id) < ({}, {})", statement.param(at), statement.param(id))
}
