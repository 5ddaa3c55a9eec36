//! Replaces an approver who can no longer decide, in one form or in all of them.

use std::slice;

use diesel::dsl::not;
use diesel::prelude::*;
use serde_json::json;

use super::approvers::{is_eligible, require_eligible};
use super::history::{self, Entry, FormAction};
use super::{Form, FormStatus, LoadAnswers, notify, permissions, reading};
use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::functions::literal;
use crate::db::schema::{form_approvers, forms};
use crate::directory::audit::{self, Event};
use crate::directory::lookup;
use crate::notifications;
use crate::support::error::{Error, Result};
use crate::support::ids::{FormId, UserId};

#[derive(Clone, Copy)]
pub struct Replacement {
    pub old_approver: UserId,
    pub new_approver: UserId,
}

/// Replaces the approver in one form, and returns the number of forms that changed, which is 1.
pub async fn replace_in_form(
    viewer: &Viewer,
    replacement: Replacement,
    id: FormId,
) -> Result<usize> {
    let mut tx = viewer.begin().await?;
    let mut form = reading::lock(viewer, &mut tx, id).await?;
    permissions::require_can_replace_approvers(viewer, &form.summary)?;
    replacement.check(viewer)?;
    let Replacement { old_approver, new_approver } = replacement;
    form.approval.replace(form.summary.author, old_approver, new_approver)?;
    replacement.store(viewer, &mut tx, slice::from_ref(&form)).await?;
    if form.approval.current() == Some(new_approver) {
        notify::current_approver(viewer, &mut tx, &form).await?;
    }
    tx.commit().await?;
    Ok(1)
}

/// Replaces the approver in every pending form, and returns the number of forms that changed.
///
/// It skips the forms that the new approver wrote or is already an approver of.
pub async fn replace_everywhere(viewer: &Viewer, replacement: Replacement) -> Result<usize> {
    viewer.require(Privilege::TenantAdministrator)?;
    replacement.check(viewer)?;
    let Replacement { old_approver, new_approver } = replacement;
    let mut tx = viewer.begin().await?;
    let ids = forms_awaiting(&mut tx, old_approver).await?;
    let mut forms = Form::lock(&mut tx, &ids, LoadAnswers::No).await?;
    forms.retain_mut(|form| {
        form.approval.replace(form.summary.author, old_approver, new_approver).is_ok()
    });
    if forms.is_empty() {
        return Ok(0);
    }

    replacement.store(viewer, &mut tx, &forms).await?;
    let waiting = forms.iter().filter(|form| form.approval.current() == Some(new_approver)).count();
    notify::of_reassigned_forms(viewer, &mut tx, new_approver, waiting).await?;
    let user = |id| lookup::find_user(viewer.directory(), "userId", id);
    let event = Event::new("approver.replaced", old_approver, &user(old_approver)?.name);
    let after = json!({ "replacedBy": user(new_approver)?.email, "forms": forms.len() });
    audit::record(&mut tx, Some(viewer.id()), event.after(after)).await?;
    tx.commit().await?;
    Ok(forms.len())
}

/// Returns the pending forms on which the approver has yet to decide.
async fn forms_awaiting(tx: &mut Tx, approver: UserId) -> Result<Vec<FormId>> {
    let same_form =
        forms::tenant_id.eq(form_approvers::tenant_id).and(forms::id.eq(form_approvers::form_id));
    let query = form_approvers::table
        .inner_join(forms::table.on(same_form))
        .filter(form_approvers::tenant_id.eq(tx.tenant()))
        .filter(form_approvers::user_id.eq(approver))
        .filter(form_approvers::has_turn.or(not(form_approvers::reached)))
        .filter(forms::status.eq(literal(FormStatus::Pending)))
        .select(form_approvers::form_id);
    tx.fetch_all(query).await
}

impl Replacement {
    fn check(self, viewer: &Viewer) -> Result<()> {
        let old_approver = lookup::find_user(viewer.directory(), "userId", self.old_approver)?;
        require_eligible(viewer, "withId", &[self.new_approver])?;
        if is_eligible(viewer, old_approver.id) {
            let message = format!(
                "{} is active and holds FORM_APPROVE, so cannot be replaced.",
                old_approver.name
            );
            return Err(Error::bad_input("userId", message));
        }
        Ok(())
    }

    async fn store(self, viewer: &Viewer, tx: &mut Tx, forms: &[Form]) -> Result<()> {
        let ids: Vec<FormId> = forms.iter().map(|form| form.summary.id).collect();
        notifications::settle_reviews(tx, &ids, Some(self.old_approver)).await?;
        let rows = form_approvers::table
            .filter(form_approvers::tenant_id.eq(tx.tenant()))
            .filter(form_approvers::user_id.eq(self.old_approver))
            .filter(form_approvers::form_id.eq_any(ids));
        tx.execute(diesel::update(rows).set(form_approvers::user_id.eq(self.new_approver))).await?;
        let entry = |form: &Form| Entry {
            approver: Some(self.new_approver),
            replaced: Some(self.old_approver),
            ..Entry::new(form, FormAction::ApproverReplaced, viewer.id())
        };
        history::record(tx, &forms.iter().map(entry).collect::<Vec<_>>()).await
    }
}
