//! Approving, rejecting and recalling. Each holds the form's lock, so of two that race, the second
//! sees the first.

use super::history::{self, Entry, FormAction};
use super::{Form, approvers, notify, permissions, reading};
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::notifications;
use crate::support::error::{Error, Result};
use crate::support::ids::{FormId, UserId};
use crate::support::text;

const MAX_SIGNATURE_CHARS: usize = 100_000;
pub(super) const MAX_COMMENT_CHARS: usize = 10_000;

pub struct Approval {
    pub signature: String,
    pub comment: Option<String>,
    pub added_approvers: Vec<UserId>,
    pub expected_revision: Option<i32>,
}

pub async fn approve(viewer: &Viewer, id: FormId, approval: Approval) -> Result<Form> {
    viewer.require(Privilege::FormApprove)?;
    let mut tx = viewer.begin().await?;
    let mut form = reading::lock(viewer, &mut tx, id).await?;
    form.require_revision(approval.expected_revision)?;
    form.approval.approve(form.summary.author, viewer.id(), &approval.added_approvers)?;
    approvers::require_eligible(viewer, "addApproverIds", &approval.added_approvers)?;
    let comment = approval.comment.unwrap_or_default();
    let comment = text::prose("comment", &comment, MAX_COMMENT_CHARS)?;

    let entry = |action| Entry::new(&form, action, viewer.id());
    let mut entries = vec![Entry {
        signature: Some(required_text("signature", &approval.signature, MAX_SIGNATURE_CHARS)?),
        comment: Some(comment).filter(|comment| !comment.is_empty()),
        ..entry(FormAction::Approved)
    }];
    for &approver in &approval.added_approvers {
        entries.push(Entry { approver: Some(approver), ..entry(FormAction::ApproverAdded) });
    }
    store(viewer, tx, form, &entries).await
}

pub async fn reject(
    viewer: &Viewer,
    id: FormId,
    comment: &str,
    expected_revision: Option<i32>,
) -> Result<Form> {
    viewer.require(Privilege::FormApprove)?;
    let mut tx = viewer.begin().await?;
    let mut form = reading::lock(viewer, &mut tx, id).await?;
    form.require_revision(expected_revision)?;
    form.approval.reject(viewer.id())?;
    let comment = Some(required_text("comment", comment, MAX_COMMENT_CHARS)?);
    let entry = Entry { comment, ..Entry::new(&form, FormAction::Rejected, viewer.id()) };
    store(viewer, tx, form, &[entry]).await
}

pub async fn recall(viewer: &Viewer, id: FormId, expected_revision: Option<i32>) -> Result<Form> {
    let mut tx = viewer.begin().await?;
    let mut form = reading::lock(viewer, &mut tx, id).await?;
    permissions::require_can_recall(viewer, &form.summary)?;
    form.require_revision(expected_revision)?;
    form.approval.recall();
    let entry = Entry::new(&form, FormAction::Recalled, viewer.id());
    store(viewer, tx, form, &[entry]).await
}

/// Stores the form's new approval state and history, sends the notifications, and commits.
async fn store(viewer: &Viewer, mut tx: Tx, mut form: Form, entries: &[Entry]) -> Result<Form> {
    form.store_approval(&mut tx).await?;
    history::record(&mut tx, entries).await?;
    notifications::settle_reviews(&mut tx, &[form.summary.id], None).await?;
    notify::current_approver(viewer, &mut tx, &form).await?;
    notify::of_final_decision(viewer, &mut tx, &form).await?;
    tx.commit().await?;
    Ok(form)
}

pub(super) fn required_text(field: &str, raw: &str, max_chars: usize) -> Result<String> {
    let text = text::prose(field, raw, max_chars)?;
    if text.is_empty() {
        return Err(Error::bad_input(field, format!("The {field} is empty.")));
    }
    Ok(text)
}
