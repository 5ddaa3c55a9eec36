//! What someone who can see a form may do to it. Mutations and the `viewerCan…` fields ask the same functions.

use super::approval_state::ApprovalState;
use super::{FormHead, FormStatus, approvers};
use crate::access::{Item, Privilege};
use crate::auth::Viewer;
use crate::support::error::{Error, Result};

pub fn may_fill(viewer: &Viewer, template: &Item) -> Result<()> {
    if viewer.access().can_fill(template) {
        return Ok(());
    }
    Err(Error::forbidden(match &template.template {
        Some(facts) if facts.archived => "FORM_CREATE does not cover an archived template.",
        Some(facts) if facts.published_version.is_none() => "FORM_CREATE does not cover an unpublished template.",
        _ => "This takes FORM_CREATE and a place in the template's \"who can fill out this form\" list.",
    }))
}

pub fn may_edit(viewer: &Viewer, form: &FormHead) -> Result<()> {
    require_author(viewer, form, "change")?;
    if !matches!(form.status, FormStatus::Draft | FormStatus::Rejected) {
        return Err(Error::conflict("Only a draft or a rejected form can be changed."));
    }
    let template = viewer.directory().template_numbered(form.template_no);
    may_fill(viewer, template.ok_or_else(|| Error::not_found("template"))?)
}

pub fn may_delete(viewer: &Viewer, form: &FormHead) -> Result<()> {
    require_author(viewer, form, "delete")?;
    if form.status == FormStatus::Draft { Ok(()) } else { Err(Error::conflict("Only a draft can be deleted.")) }
}

pub fn may_recall(viewer: &Viewer, form: &FormHead) -> Result<()> {
    require_author(viewer, form, "recall")?;
    if form.status == FormStatus::Pending {
        Ok(())
    } else {
        Err(Error::conflict("Only a pending form can be recalled."))
    }
}

pub fn may_replace_approvers(viewer: &Viewer, form: &FormHead) -> Result<()> {
    if form.author == viewer.id() || viewer.holds(Privilege::TenantAdministrator) {
        return Ok(());
    }
    Err(Error::forbidden("Replacing an approver is for the form's author, or takes TENANT_ADMINISTRATOR."))
}

/// Whether there is an approver whom the viewer could replace now.
pub fn can_replace_someone(viewer: &Viewer, form: &FormHead, round: &ApprovalState) -> bool {
    may_replace_approvers(viewer, form).is_ok()
        && round.undecided().iter().any(|user| !approvers::qualifies(viewer, *user))
}

fn require_author(viewer: &Viewer, form: &FormHead, verb: &str) -> Result<()> {
    if form.author == viewer.id() {
        Ok(())
    } else {
        Err(Error::forbidden(format!("Only its author can {verb} a form.")))
    }
}
