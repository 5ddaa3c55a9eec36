//! The enums of forms, with their descriptions for the schema.

use async_graphql::Enum;

/// Where a form stands.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::forms::FormStatus")]
pub enum FormStatus {
    /// Not yet submitted, or taken back. Only its author sees it.
    Draft,
    /// Waiting for an approver.
    Pending,
    /// Every approver has approved it.
    Approved,
    /// An approver has sent it back to its author.
    Rejected,
    /// Submitted, with no approval needed.
    Completed,
    /// Taken out of use for good. Only a filter that names this status lists it.
    Voided,
}

/// Where one approver stands.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::forms::approval_state::ApprovalStatus")]
pub enum ApprovalStatus {
    /// The form has not reached them.
    Waiting,
    /// It is their turn.
    Current,
    /// They approved the form.
    Approved,
    /// They rejected the form.
    Rejected,
}

/// A step in a form's history.
#[derive(Enum, Clone, Copy, PartialEq, Eq)]
#[graphql(remote = "crate::forms::history::FormAction")]
pub enum FormAction {
    /// The author submitted the form, or submitted it again.
    Submitted,
    /// An approver approved it.
    Approved,
    /// An approver rejected it.
    Rejected,
    /// The author took it back as a draft.
    Recalled,
    /// An approver added another.
    ApproverAdded,
    /// An approver who could no longer decide was replaced.
    ApproverReplaced,
    /// The form was taken out of use. The comment is the reason.
    Voided,
}
