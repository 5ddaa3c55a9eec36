//! The types for a form's approvals and history.

use chrono::{DateTime, Utc};

use super::enums::{ApprovalStatus, FormAction};
use crate::forms::approval_state;
use crate::forms::history::RecordedEntry;
use crate::graphql::prelude::*;
use crate::graphql::response_budget;
use crate::graphql::users::User;
use crate::support::ids::UserId;

pub struct Approval {
    pub approver: UserId,
    pub status: approval_state::ApprovalStatus,
    pub needs_replacing: bool,
}

/// One place in a form's line of approvers.
#[Object]
impl Approval {
    /// Who decides.
    async fn approver(&self, ctx: &Context<'_>) -> Result<User> {
        User::of(ctx, self.approver).await
    }

    /// Where they stand since the form was last submitted.
    async fn status(&self) -> ApprovalStatus {
        self.status.into()
    }

    /// Whether they have yet to decide and no longer can, as they are inactive or have lost FORM_APPROVE.
    async fn needs_replacing(&self) -> bool {
        self.needs_replacing
    }
}

pub struct FormHistoryEntry(pub RecordedEntry);

/// One step in the life of a form.
#[Object]
impl FormHistoryEntry {
    /// When it happened.
    async fn at(&self) -> DateTime<Utc> {
        self.0.at
    }

    /// What happened.
    async fn action(&self) -> FormAction {
        self.0.entry.action.into()
    }

    /// Who did it.
    async fn actor(&self, ctx: &Context<'_>) -> Result<User> {
        User::of(ctx, self.0.entry.actor).await
    }

    /// The form's revision that was submitted, decided on or recalled. Null for a step from before forms had revisions.
    async fn revision(&self) -> Option<i32> {
        self.0.entry.revision
    }

    /// Of an approval.
    async fn signature(&self, ctx: &Context<'_>) -> Guarded<&str> {
        let signature = self.0.entry.signature.as_deref()?;
        Some(response_budget::charge(ctx, || signature.len()).map(|()| signature))
    }

    /// Of a rejection, or of an approval that had one; or the reason for voiding.
    async fn comment(&self) -> Option<&str> {
        self.0.entry.comment.as_deref()
    }

    /// The approver who was added, or who took over.
    async fn approver(&self, ctx: &Context<'_>) -> Guarded<User> {
        Some(User::of(ctx, self.0.entry.approver?).await)
    }

    /// The approver who was replaced.
    async fn replaced(&self, ctx: &Context<'_>) -> Guarded<User> {
        Some(User::of(ctx, self.0.entry.replaced?).await)
    }

    /// Whether this is an approval that no longer counts, because the form was recalled or corrected since.
    async fn voided(&self) -> bool {
        self.0.voided
    }
}
