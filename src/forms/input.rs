//! What an author sends to save or submit a form.

use serde_json::Value;

use crate::support::ids::{FormId, ItemId, UserId};

pub struct FormInput {
    /// This names a draft or a rejected form to continue. It is `None` for a new form.
    pub id: Option<FormId>,
    /// This is the revision of that form which its author last read.
    pub expected_revision: Option<i32>,
    pub template: ItemId,
    pub answers: Value,
    /// If this is `None`, a continued form keeps the approvers that it had.
    pub approvers: Option<Vec<UserId>>,
}
