//! What someone who can see a form may do to it. Mutations and the `viewerCan…` fields ask the same
//! functions.

use super::approval_state::ApprovalState;
use super::{FormStatus, FormSummary, approvers};
use crate::access::{Item, Privilege};
use crate::auth::Viewer;
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;

pub fn require_can_fill(viewer: &Viewer, template: &Item) -> Result<()> {
    if viewer.access().can_fill(template) {
        return Ok(());
    }
    Err(Error::forbidden(match &template.template {
        Some(facts) if facts.archived => "FORM_CREATE does not cover an archived template.",
        Some(facts) if facts.published_version.is_none() => {
            "FORM_CREATE does not cover an unpublished template."
        }
        _ => {
            "This takes FORM_CREATE and a place in the template's \"who can fill out this form\" list."
        }
    }))
}

pub fn require_can_edit(viewer: &Viewer, form: &FormSummary) -> Result<()> {
    require_author(viewer, form, "change")?;
    if !matches!(form.status, FormStatus::Draft | FormStatus::Rejected) {
        return Err(Error::conflict("Only a draft or a rejected form can be changed."));
    }
    let template = viewer.directory().template_numbered(form.template_no);
    require_can_fill(viewer, template.ok_or_else(|| Error::not_found("template"))?)
}

pub fn require_can_delete(viewer: &Viewer, form: &FormSummary) -> Result<()> {
    require_author(viewer, form, "delete")?;
    if form.status == FormStatus::Draft {
        Ok(())
    } else {
        Err(Error::conflict("Only a draft can be deleted."))
    }
}

pub fn require_can_recall(viewer: &Viewer, form: &FormSummary) -> Result<()> {
    require_author(viewer, form, "recall")?;
    if form.status == FormStatus::Pending {
        Ok(())
    } else {
        Err(Error::conflict("Only a pending form can be recalled."))
    }
}

pub fn require_can_void(
    viewer: &Viewer,
    form: &FormSummary,
    approval: &ApprovalState,
) -> Result<()> {
    let (is_entitled, who) = match form.status {
        FormStatus::Completed => (form.author == viewer.id(), "its author"),
        FormStatus::Approved => (
            approval.approvers.last() == Some(&viewer.id()) && viewer.holds(Privilege::FormApprove),
            "its last approver, who must hold FORM_APPROVE",
        ),
        FormStatus::Voided => return Err(Error::conflict("The form is voided already.")),
        FormStatus::Draft | FormStatus::Pending | FormStatus::Rejected => {
            return Err(Error::conflict("Only a completed or an approved form can be voided."));
        }
    };
    if is_entitled || viewer.holds(Privilege::TenantAdministrator) {
        return Ok(());
    }
    Err(Error::forbidden(format!("Voiding this form is for {who}, or takes TENANT_ADMINISTRATOR.")))
}

pub fn require_can_replace_approvers(viewer: &Viewer, form: &FormSummary) -> Result<()> {
    if form.author == viewer.id() || viewer.holds(Privilege::TenantAdministrator) {
        return Ok(());
    }
    Err(Error::forbidden(
        "Replacing an approver is for the form's author, or takes TENANT_ADMINISTRATOR.",
    ))
}

/// Returns whether the approver has yet to decide, and no longer can.
pub fn needs_replacing(viewer: &Viewer, approval: &ApprovalState, approver: UserId) -> bool {
    approval.undecided().contains(&approver) && !approvers::is_eligible(viewer, approver)
}

/// Returns whether there is an approver whom the viewer could replace now.
pub fn can_replace_an_approver(
    viewer: &Viewer,
    form: &FormSummary,
    approval: &ApprovalState,
) -> bool {
    require_can_replace_approvers(viewer, form).is_ok()
        && approval.undecided().iter().any(|user| !approvers::is_eligible(viewer, *user))
}

fn require_author(viewer: &Viewer, form: &FormSummary, verb: &str) -> Result<()> {
    if form.author == viewer.id() {
        Ok(())
    } else {
        Err(Error::forbidden(format!("Only its author can {verb} a form.")))
    }
}
