//! Checks on resources: whether a user may do something, why, who can, and on which records.

use std::sync::Arc;

use super::background;
use crate::access::Privilege::TenantAdministrator;
use crate::access::{
    Access, Condition, Directory, Grant, Node, RecordFacts, ResourceExplanation, ResourceQuestion,
    Unknown, User,
};
use crate::auth::Viewer;
use crate::directory::lookup::find_resource_action;
use crate::directory::user_lists;
use crate::support::error::Result;
use crate::support::ids::{UnitId, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

const MAX_CHECKS: usize = 1_000;

/// If `key` is that of a stored resource, its stored facts count. Otherwise the check is about a record
/// with the facts given here.
#[derive(Clone, Default)]
pub struct ResourceCheck {
    pub type_key: String,
    pub action: String,
    pub key: Option<String>,
    pub parent_key: Option<String>,
    pub unit: Option<UnitId>,
    pub owner: Option<UserId>,
    /// If this is `None`, the check is about the viewer.
    pub user: Option<UserId>,
}

impl ResourceCheck {
    fn question<'a>(&self, directory: &'a Directory) -> Result<ResourceQuestion<'a>, Unknown> {
        let (key, parent_key) = (self.key.as_deref(), self.parent_key.as_deref());
        let facts = RecordFacts { key, parent_key, unit: self.unit, owner: self.owner };
        ResourceQuestion::new(directory, &self.type_key, &self.action, facts)
    }

    fn gives_only_a_key(&self) -> bool {
        self.key.is_some()
            && self.parent_key.is_none()
            && self.unit.is_none()
            && self.owner.is_none()
    }
}

pub struct ResourceDecision {
    viewer: Viewer,
    check: ResourceCheck,
}

impl ResourceDecision {
    fn access(&self) -> Option<Access<'_>> {
        self.viewer.directory().access(self.check.user.unwrap_or(self.viewer.id()))
    }

    pub fn allowed(&self) -> bool {
        let question = self.check.question(self.viewer.directory()).ok();
        self.access()
            .zip(question)
            .is_some_and(|(access, question)| access.allows_resource(&question))
    }

    /// Returns the user's value in the deciding cell, which is empty if its row is hidden from the viewer.
    pub fn value(&self) -> Grant {
        let question = self.check.question(self.viewer.directory()).ok();
        let shown = self
            .access()
            .zip(question)
            .filter(|(access, question)| self.is_shown(*access, question));
        shown.map(|(access, question)| access.cell_for(&question)).unwrap_or_default()
    }

    pub fn explain(&self) -> ResourceExplanation {
        match (self.access(), self.check.question(self.viewer.directory())) {
            (_, Err(unknown)) => ResourceExplanation::unknown(unknown),
            (Some(access), Ok(question)) if self.is_shown(access, &question) => {
                // A record can be in a resource that is hidden. The viewer gave its key, and learns no more.
                let (row, is_visible) =
                    (question.row, self.viewer.sees_resource(question.table, question.row));
                ResourceExplanation::new(
                    access,
                    &question,
                    if is_visible { row.name() } else { &row.key },
                )
            }
            _ => ResourceExplanation::not_found(),
        }
    }

    /// Returns whether the viewer may be told about the question's row. Unless they are an
    /// administrator, `access` is their own.
    fn is_shown(&self, access: Access, question: &ResourceQuestion) -> bool {
        if self.viewer.holds(TenantAdministrator) || access.allows_resource(question) {
            return true;
        }
        // A key that is not stored must read the same as one that is hidden.
        if !question.is_stored && self.check.gives_only_a_key() {
            return false;
        }
        let may_act_inside = !question.is_stored && !access.cell_for(question).is_empty();
        may_act_inside || self.viewer.sees_resource(question.table, question.row)
    }
}

/// Decides the checks in order, all against the viewer's directory.
pub fn decide(viewer: &Viewer, checks: Vec<ResourceCheck>) -> Result<Vec<ResourceDecision>> {
    for user in checks.iter().filter_map(|check| check.user) {
        viewer.require_self_or_administrator(user)?;
    }
    text::bounded_list("inputs", checks.len(), MAX_CHECKS)?;
    Ok(checks.into_iter().map(|check| ResourceDecision { viewer: viewer.clone(), check }).collect())
}

/// Lists every active user for whom the check says yes.
pub fn who_can(
    viewer: &Viewer,
    check: &ResourceCheck,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<Arc<User>>> {
    viewer.require(TenantAdministrator)?;
    let directory = viewer.directory();
    find_resource_action(directory, &check.type_key, &check.action)?;
    let question = check.question(directory).ok();
    let is_allowed =
        |access: &Access| question.is_some_and(|question| access.allows_resource(&question));
    let is_found = user_lists::searching(viewer, search)?;
    let users = directory.everyone().filter(is_allowed).map(|access| access.user());
    user_lists::page(viewer, users.filter(|user| is_found(user)), request)
}

/// Returns conditions, of which a record must meet one to be allowed. An unknown user has none.
pub async fn filter(
    viewer: &Viewer,
    type_key: &str,
    action: &str,
    user: Option<UserId>,
    with_exceptions: bool,
) -> Result<Vec<Condition>> {
    let user = user.unwrap_or(viewer.id());
    viewer.require_self_or_administrator(user)?;
    let (table, action) = find_resource_action(viewer.directory(), type_key, action)?;
    background::read(viewer, table, move |viewer, table| {
        let access = viewer.directory().access(user);
        Ok(access
            .map(|access| access.resource_filter(table, action, with_exceptions))
            .unwrap_or_default())
    })
    .await
}
