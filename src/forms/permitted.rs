//! Lists the ids of all the forms that one user may see or review, for whatever reason. Drafts and voided forms count.
//!
//! This checks nothing about the viewer, so the caller decides who may ask.

use diesel::QueryableByName;
use uuid::Uuid;

use super::FormSet;
use super::visibility::FormViewFilter;
use crate::access::{Access, Action, Privilege};
use crate::db::schema::forms;
use crate::db::{Tx, sql};
use crate::support::error::Result;
use crate::support::ids::FormId;

#[derive(QueryableByName)]
#[diesel(table_name = forms)]
struct IdRow {
    id: FormId,
}

/// Returns the lowest ids above `after`. It is `Access::can_view_form` or `Access::can_review_form`, in SQL.
pub async fn ids(
    tx: Tx,
    access: Access<'_>,
    action: Action,
    after: Option<FormId>,
    limit: i64,
) -> Result<Vec<FormId>> {
    // This is raw SQL because its plan matters: each reason has an index of its own.
    let after = after.unwrap_or(FormId::from_uuid(Uuid::nil()));
    let mut query = sql("").bind(access.user().id).bind(after).bind(limit);
    let as_approver = |condition: &str| {
        format!(
            "f.status <> 'DRAFT' AND f.id IN (
                 SELECT form_id FROM form_approvers WHERE tenant_id = $1 AND user_id = $2 AND {condition})"
        )
    };
    let (is_review, approves) =
        (action == Action::ReviewForm, access.holds(Privilege::FormApprove));
    let mut reasons = Vec::new();
    if is_review {
        reasons.extend(approves.then(|| as_approver("has_turn") + " AND f.author_id <> $2"));
    } else if access.user().active {
        reasons.push("f.author_id = $2".to_owned());
        reasons.extend(approves.then(|| as_approver("reached")));
        let view = FormViewFilter::of(access);
        if !view.is_empty() {
            let sets = [FormSet::InUse, FormSet::Voided];
            reasons.extend(sets.map(|forms| view.indexed_condition(&mut query, forms)));
        }
    }
    if reasons.is_empty() {
        return Ok(Vec::new());
    }
    let part = |reason: &String| {
        format!(
            "(SELECT f.id FROM forms f WHERE f.tenant_id = $1 AND f.id > $3 AND {reason} ORDER BY f.id LIMIT $4)"
        )
    };
    let union = Vec::from_iter(reasons.iter().map(part)).join(" UNION ");
    query.push(&format!("SELECT id FROM ({union}) f ORDER BY id LIMIT $4"));
    let mut tx = tx.with_setting("plan_cache_mode = force_custom_plan");
    let rows: Vec<IdRow> = tx.fetch_all(query).await?;
    Ok(rows.into_iter().map(|row| row.id).collect())
}
