//! The rows that lists of forms read.

use chrono::{DateTime, Utc};
use diesel::prelude::*;
use diesel::sql_types::BigInt;

use super::FormStatus;
use super::approval_state::ApprovalState;
use crate::access::FormFacts;
use crate::db::schema::forms;
use crate::support::ids::{FormId, UserId};
use crate::templates::versions::Version;

/// A form without its answers, approvers and revision. The index `forms_newest` holds all of these
/// columns.
#[derive(Clone, Debug, Queryable, QueryableByName, Selectable)]
#[diesel(table_name = forms)]
pub struct FormSummary {
    pub id: FormId,
    pub template_no: i32,
    pub template_version: i32,
    pub unit_no: Option<i32>,
    #[diesel(column_name = author_id)]
    pub author: UserId,
    pub status: FormStatus,
    pub submitted_at: Option<DateTime<Utc>>,
}

impl FormSummary {
    /// Raw SQL selects these columns from `forms f` to read a summary.
    pub const COLUMNS: &str =
        "f.id, f.template_no, f.template_version, f.unit_no, f.author_id, f.status, f.submitted_at";

    pub fn version(&self) -> Version {
        Version { template_no: self.template_no, number: self.template_version }
    }

    /// Returns what the permission resolver needs to decide who can see or review the form.
    pub fn facts(&self, approval: &ApprovalState) -> FormFacts {
        FormFacts {
            template_no: self.template_no,
            unit_no: self.unit_no,
            author: self.author,
            is_draft: self.status == FormStatus::Draft,
            reached: approval.reached().to_vec(),
            current_approver: approval.current(),
        }
    }
}

/// The total of a list that is counted in raw SQL.
#[derive(QueryableByName)]
pub(super) struct FormCount {
    #[diesel(sql_type = BigInt)]
    pub count: i64,
}

impl FormCount {
    pub const COLUMNS: &str = "count(*) AS count";
}
