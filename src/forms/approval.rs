//! Approving, rejecting and recalling. Each holds the form's lock, so of two that race, the second sees the first.

use super::history::{self, Entry, FormAction};
use super::record::WholeForm;
use super::{announce, approvers, reading, rights};
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::support::error::{Error, Result};
use crate::support::ids::{FormId, UserId};
use crate::support::text;

const MAX_SIGNATURE_CHARS: usize = 100_000;
const MAX_COMMENT_CHARS: usize = 10_000;

pub struct Approval {
    pub signature: String,
    pub comment: Option<String>,
    pub added_approvers: Vec<UserId>,
    pub expected_revision: Option<i32>,
}

pub async fn approve(viewer: &Viewer, id: FormId, approval: Approval) -> Result<WholeForm> {
    viewer.require(Privilege::FormApprove)?;
    let mut tx = viewer.begin().await?;
    let mut whole = reading::lock(viewer, &mut tx, id).await?;
    whole.require_revision(approval.expected_revision)?;
    whole.round.approve(whole.form.author, viewer.id(), &approval.added_approvers)?;
    approvers::require_qualified(viewer, "addApproverIds", &approval.added_approvers)?;
    let comment = text::prose("comment", approval.comment.as_deref().unwrap_or_default(), MAX_COMMENT_CHARS)?;

    let entry = |action| Entry::new(&whole, action, viewer.id());
    let mut entries = vec![Entry {
        signature: Some(required("signature", &approval.signature, MAX_SIGNATURE_CHARS)?),
        comment: Some(comment).filter(|comment| !comment.is_empty()),
        ..entry(FormAction::Approved)
    }];
    let added = approval.added_approvers.iter();
    entries.extend(added.map(|approver| Entry { approver: Some(*approver), ..entry(FormAction::ApproverAdded) }));
    store(viewer, tx, whole, &entries).await
}

pub async fn reject(viewer: &Viewer, id: FormId, comment: &str, expected_revision: Option<i32>) -> Result<WholeForm> {
    viewer.require(Privilege::FormApprove)?;
    let mut tx = viewer.begin().await?;
    let mut whole = reading::lock(viewer, &mut tx, id).await?;
    whole.require_revision(expected_revision)?;
    whole.round.reject(viewer.id())?;
    let comment = Some(required("comment", comment, MAX_COMMENT_CHARS)?);
    let entry = Entry { comment, ..Entry::new(&whole, FormAction::Rejected, viewer.id()) };
    store(viewer, tx, whole, &[entry]).await
}

pub async fn recall(viewer: &Viewer, id: FormId, expected_revision: Option<i32>) -> Result<WholeForm> {
    let mut tx = viewer.begin().await?;
    let mut whole = reading::lock(viewer, &mut tx, id).await?;
    rights::may_recall(viewer, &whole.form)?;
    whole.require_revision(expected_revision)?;
    whole.round.recall();
    let entry = Entry::new(&whole, FormAction::Recalled, viewer.id());
    store(viewer, tx, whole, &[entry]).await
}

async fn store(viewer: &Viewer, mut tx: Tx, mut whole: WholeForm, entries: &[Entry]) -> Result<WholeForm> {
    whole.store_round(&mut tx).await?;
    history::record(&mut tx, entries).await?;
    announce::turn(viewer, &mut tx, &whole).await?;
    announce::decision(viewer, &mut tx, &whole).await?;
    tx.commit().await?;
    Ok(whole)
}

fn required(field: &str, raw: &str, max_chars: usize) -> Result<String> {
    let text = text::prose(field, raw, max_chars)?;
    if text.is_empty() { Err(Error::bad_input(field, format!("The {field} is empty."))) } else { Ok(text) }
}
