//! What an author sends to save or submit a form.

use serde_json::Value;

use crate::support::ids::{FormId, ItemId, UserId};

pub struct FormInput {
    /// This names a draft or a rejected form to continue. It is `None` for a new form.
    pub id: Option<FormId>,
    /// This is the revision of that form which its author last read.
    pub expected_revision: Option<i32>,
    pub template: ItemId,
    /// A new form that was filled out offline names the version that its author saw.
    pub template_version: Option<i32>,
    pub answers: Value,
    /// If this is `None`, a continued form keeps the approvers that it had.
    pub approvers: Option<Vec<UserId>>,
}
