//! The order of lists of submitted forms.

use std::cmp::Reverse;

use chrono::{DateTime, Utc};

use super::FormSummary;
use crate::db::Sql;
use crate::support::ids::FormId;
use crate::support::order::TimeOrder;

/// A form's place in the list.
pub type Cursor = (DateTime<Utc>, FormId);

pub const NEWEST_FIRST: &str = "ORDER BY f.submitted_at DESC, f.id DESC";

/// Binds a cursor, and returns the condition for the forms that follow it.
pub fn older_than(statement: &mut Sql, after: Option<Cursor>) -> String {
    following(statement, after, TimeOrder::NewestFirst)
}

/// Does the same as `older_than`, for a list in either order.
pub fn following(statement: &mut Sql, after: Option<Cursor>, order: TimeOrder) -> String {
    let Some((at, id)) = after else { return "true".to_owned() };
    let (_, follows) = order.in_sql();
    format!("(f.submitted_at, f.id) {follows} ({}, {})", statement.param(at), statement.param(id))
}

/// Returns the newest `limit` of these forms that follow the cursor.
pub fn page(mut forms: Vec<FormSummary>, after: Option<Cursor>, limit: usize) -> Vec<FormSummary> {
    let place = |form: &FormSummary| (form.submitted_at, form.id);
    forms.retain(|form| after.is_none_or(|(time, id)| place(form) < (Some(time), id)));
    forms.sort_by_key(|form| Reverse(place(form)));
    forms.truncate(limit);
    forms
}
