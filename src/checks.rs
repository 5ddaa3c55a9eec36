//! Permission checks: whether a user may do something, why, who can, and on what.

use std::sync::Arc;

use foldhash::HashMap;

use crate::access::{
    Access, Action, Explanation, FormFacts, Item, Privilege, Question, Scope, User,
};
use crate::auth::Viewer;
use crate::directory::{browse, user_lists};
use crate::forms;
use crate::support::error::Result;
use crate::support::ids::{FormId, ItemId, UnitId, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

const MAX_CHECKS: usize = 1_000;

#[derive(Clone, Copy)]
pub struct Check {
    pub action: Action,
    /// For the actions on one form, this holds the form's id.
    pub item: ItemId,
    pub unit: Option<UnitId>,
    /// If this is `None`, the check is about the viewer.
    pub user: Option<UserId>,
}

pub struct Decision {
    viewer: Viewer,
    user: UserId,
    /// This is `None` if the subject is unknown or hidden, which gives a no without a reason.
    question: Option<Question>,
}

impl Decision {
    fn access_and_question(&self) -> Option<(Access<'_>, &Question)> {
        Some((self.viewer.directory().access(self.user)?, self.question.as_ref()?))
    }

    pub fn allowed(&self) -> bool {
        self.access_and_question().is_some_and(|(access, question)| access.allows(question))
    }

    /// Returns the user's scope on the item. Whoever has a scope on an item sees it, so this
    /// reveals nothing hidden.
    pub fn scope(&self) -> Option<Scope> {
        self.access_and_question().and_then(|(access, question)| access.scope_for(question))
    }

    pub async fn explain(&self) -> Result<Explanation> {
        let Some((access, question)) = self.access_and_question() else {
            return Ok(Explanation::not_found());
        };
        let tree = question.action.tree();
        let is_visible = question.form.is_some()
            || access.allows(question)
            || browse::item_visibility(&self.viewer, tree).await?.shows(tree, question.row);
        Ok(if is_visible { Explanation::new(access, question) } else { Explanation::not_found() })
    }
}

/// Decides the checks in order, all against the viewer's directory.
pub async fn decide(viewer: &Viewer, checks: &[Check]) -> Result<Vec<Decision>> {
    for user in checks.iter().filter_map(|check| check.user) {
        viewer.require_self_or_administrator(user)?;
    }
    text::bounded_list("inputs", checks.len(), MAX_CHECKS)?;
    let forms = load_form_facts(viewer, checks).await?;
    let decide = |check: &Check| {
        let user = check.user.unwrap_or(viewer.id());
        // An administrator who asks about someone else is told why that user cannot see a submitted
        // form, because fixing that is their job.
        let may_know = |form: &FormFacts| {
            viewer.access().can_view_form(form)
                || (user != viewer.id() && (!form.is_draft || form.author == user))
        };
        let question = question(viewer, check, &forms);
        let question = question.filter(|question| question.form.as_deref().is_none_or(may_know));
        Decision { viewer: viewer.clone(), user, question }
    };
    Ok(checks.iter().map(decide).collect())
}

/// Lists every active user for whom the check says yes.
pub async fn who_can(
    viewer: &Viewer,
    check: Check,
    search: Option<&str>,
    request: PageRequest,
) -> Result<Page<Arc<User>>> {
    viewer.require_any(privileges_to_ask_who_can(check.action))?;
    let question = question(viewer, &check, &load_form_facts(viewer, &[check]).await?);
    let allowed = viewer
        .directory()
        .everyone()
        .filter(|access| question.as_ref().is_some_and(|question| access.allows(question)));
    let is_found = user_lists::searching(viewer, search)?;
    let users = allowed.map(|access| access.user());
    user_lists::page(viewer, users.filter(|user| is_found(user)), request)
}

/// Lists, by name, every template or report for which the check says yes. The check's own item is ignored.
pub fn permitted_items(
    viewer: &Viewer,
    check: Check,
    request: PageRequest,
) -> Result<Page<Arc<Item>>> {
    let Some(access) = access_of(viewer, check.user)? else { return Ok(Page::empty()) };
    let directory = viewer.directory();
    let is_allowed = |item: &&Arc<Item>| {
        let question = Question::about_item(directory, check.action, item.id, check.unit);
        item.kind.is_leaf() && question.is_some_and(|question| access.allows(&question))
    };
    let items = directory.items(check.action.tree()).nodes().iter();
    request.page_of_records("permitted items", items.filter(is_allowed))
}

/// Lists, by id, every form for which the check says yes. The check's own form is ignored. The page has no total,
/// because counting would read all of them for each page.
pub async fn permitted_forms(
    viewer: &Viewer,
    check: Check,
    request: PageRequest,
) -> Result<Page<FormId>> {
    let Some(access) = access_of(viewer, check.user)? else { return Ok(Page::empty()) };
    let (after, tx) = (request.after("permitted forms")?, viewer.begin().await?);
    let ids = forms::permitted::ids(tx, access, check.action, after, request.limit()).await?;
    Ok(request.page("permitted forms", ids, 0, |id| *id))
}

/// Returns the access of the user whom a list is about, or `None` if they are unknown.
fn access_of(viewer: &Viewer, user: Option<UserId>) -> Result<Option<Access<'_>>> {
    let user = user.unwrap_or(viewer.id());
    viewer.require_self_or_administrator(user)?;
    Ok(viewer.directory().access(user))
}

pub fn privileges_to_ask_who_can(action: Action) -> &'static [Privilege] {
    match action {
        Action::ViewReport => &[Privilege::TenantAdministrator, Privilege::ReportAdministrator],
        _ => &[Privilege::TenantAdministrator],
    }
}

fn question(
    viewer: &Viewer,
    check: &Check,
    forms: &HashMap<FormId, FormFacts>,
) -> Option<Question> {
    if check.action.is_about_a_form() {
        let form = forms.get(&FormId::from_uuid(check.item.uuid()))?;
        return Question::about_form(viewer.directory(), check.action, form.clone());
    }
    Question::about_item(viewer.directory(), check.action, check.item, check.unit)
}

async fn load_form_facts(viewer: &Viewer, checks: &[Check]) -> Result<HashMap<FormId, FormFacts>> {
    let about_forms = checks.iter().filter(|check| check.action.is_about_a_form());
    let ids: Vec<FormId> = about_forms.map(|check| FormId::from_uuid(check.item.uuid())).collect();
    if ids.is_empty() {
        return Ok(HashMap::default());
    }
    Box::pin(async { forms::reading::facts(&mut viewer.begin().await?, &ids).await }).await
}
