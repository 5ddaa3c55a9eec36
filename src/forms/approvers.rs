//! Who can be an approver, and replacing one who no longer can.

use std::sync::Arc;

use serde_json::json;

use super::history::{self, Entry, FormAction};
use super::record::{WholeForm, With};
use super::{announce, reading, rights};
use crate::access::{Privilege, TemplateFacts, User};
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::directory::audit::{self, Event};
use crate::directory::users;
use crate::support::error::{Error, Result};
use crate::support::ids::{FormId, UserId};

/// An inactive user holds nothing.
pub fn qualifies(viewer: &Viewer, user: UserId) -> bool {
    viewer.directory().access(user).is_some_and(|access| access.holds(Privilege::FormApprove))
}

pub(super) fn require_qualified(viewer: &Viewer, field: &str, ids: &[UserId]) -> Result<()> {
    match users::find_all(viewer.directory(), field, ids)?.into_iter().find(|user| !qualifies(viewer, user.id)) {
        Some(user) => Err(Error::bad_input(field, format!("{} is not an active user with FORM_APPROVE.", user.name))),
        None => Ok(()),
    }
}

pub fn suggested(viewer: &Viewer, template: &TemplateFacts) -> Option<Arc<User>> {
    let supervisor = viewer.user().supervisor.filter(|user| template.requires_approval && qualifies(viewer, *user))?;
    viewer.directory().user(supervisor).cloned()
}

#[derive(Clone, Copy)]
pub struct Replacement {
    pub leaver: UserId,
    pub successor: UserId,
}

pub async fn replace_in_form(viewer: &Viewer, replacement: Replacement, id: FormId) -> Result<usize> {
    let mut tx = viewer.begin().await?;
    let mut whole = reading::lock(viewer, &mut tx, id).await?;
    rights::may_replace_approvers(viewer, &whole.form)?;
    replacement.check(viewer)?;
    whole.round.replace(whole.form.author, replacement.leaver, replacement.successor)?;
    replacement.store(viewer, &mut tx, std::slice::from_ref(&whole)).await?;
    if whole.round.current() == Some(replacement.successor) {
        announce::turn(viewer, &mut tx, &whole).await?;
    }
    tx.commit().await?;
    Ok(1)
}

/// Passes over the forms that the successor wrote or is already an approver of. Gives how many changed.
pub async fn replace_everywhere(viewer: &Viewer, replacement: Replacement) -> Result<usize> {
    viewer.require(Privilege::TenantAdministrator)?;
    replacement.check(viewer)?;
    let Replacement { leaver, successor } = replacement;
    let mut tx = viewer.begin().await?;
    let undecided = sql("SELECT form_id FROM form_approvers JOIN forms ON (forms.tenant_id, id) = ($1, form_id)
                         WHERE form_approvers.tenant_id = $1 AND user_id = $2 AND (has_turn OR NOT reached)
                             AND status = 'PENDING'");
    let ids: Vec<FormId> = tx.all(undecided.bind(leaver)).await?.into_iter().map(|(id,)| id).collect();
    let mut forms = WholeForm::lock(&mut tx, &ids, With::NoAnswers).await?;
    forms.retain_mut(|whole| whole.round.replace(whole.form.author, leaver, successor).is_ok());
    if forms.is_empty() {
        return Ok(0);
    }

    replacement.store(viewer, &mut tx, &forms).await?;
    let waiting = forms.iter().filter(|whole| whole.round.current() == Some(successor)).count();
    announce::handover(viewer, &mut tx, successor, waiting).await?;
    let user = |id| users::find(viewer.directory(), "userId", id);
    let event = Event::new("approver.replaced", leaver, &user(leaver)?.name);
    let after = json!({ "replacedBy": user(successor)?.email, "forms": forms.len() });
    audit::record(&mut tx, Some(viewer.id()), event.after(after)).await?;
    tx.commit().await?;
    Ok(forms.len())
}

impl Replacement {
    fn check(self, viewer: &Viewer) -> Result<()> {
        let leaver = users::find(viewer.directory(), "userId", self.leaver)?;
        require_qualified(viewer, "withId", &[self.successor])?;
        if qualifies(viewer, leaver.id) {
            let message = format!("{} is active and holds FORM_APPROVE, so cannot be replaced.", leaver.name);
            return Err(Error::bad_input("userId", message));
        }
        Ok(())
    }

    async fn store(self, viewer: &Viewer, tx: &mut Tx, forms: &[WholeForm]) -> Result<()> {
        let ids: Vec<FormId> = forms.iter().map(|whole| whole.form.id).collect();
        let statement =
            sql("UPDATE form_approvers SET user_id = $3 WHERE tenant_id = $1 AND user_id = $2 AND form_id = ANY ($4)");
        tx.execute(statement.bind(self.leaver).bind(self.successor).bind(ids)).await?;
        let entry = |whole: &WholeForm| Entry {
            approver: Some(self.successor),
            replaced: Some(self.leaver),
            ..Entry::new(whole, FormAction::ApproverReplaced, viewer.id())
        };
        history::record(tx, &forms.iter().map(entry).collect::<Vec<_>>()).await
    }
}
