//! Decides who can be an approver.

use std::sync::Arc;

use crate::access::{Privilege, TemplateFacts, User};
use crate::auth::Viewer;
use crate::directory::lookup;
use crate::support::error::{Error, Result};
use crate::support::ids::UserId;

/// Returns whether the user holds FORM_APPROVE. An inactive user holds no privileges.
pub(super) fn is_eligible(viewer: &Viewer, user: UserId) -> bool {
    viewer.directory().access(user).is_some_and(|access| access.holds(Privilege::FormApprove))
}

pub(super) fn require_eligible(viewer: &Viewer, field: &str, ids: &[UserId]) -> Result<()> {
    let users = lookup::find_users(viewer.directory(), field, ids)?;
    let Some(user) = users.into_iter().find(|user| !is_eligible(viewer, user.id)) else {
        return Ok(());
    };
    let message = format!("{} is not an active user with FORM_APPROVE.", user.name);
    Err(Error::bad_input(field, message))
}

/// Returns the viewer's supervisor, if the template requires approval and the supervisor can give
/// it.
pub fn suggested(viewer: &Viewer, template: &TemplateFacts) -> Option<Arc<User>> {
    let supervisor = viewer.user().supervisor?;
    let is_suitable = template.requires_approval && is_eligible(viewer, supervisor);
    viewer.directory().user(supervisor).filter(|_| is_suitable).cloned()
}
