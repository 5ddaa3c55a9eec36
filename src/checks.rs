//! "May she?", "why?" and "who can?"

use std::sync::Arc;

use foldhash::HashMap;

use crate::access::{Access, Action, Explanation, FormFacts, Privilege, Question, Scope, User};
use crate::auth::Viewer;
use crate::directory::browse;
use crate::forms;
use crate::support::error::Result;
use crate::support::ids::{FormId, ItemId, UnitId, UserId};
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

const MAX_CHECKS: usize = 1_000;

#[derive(Clone, Copy)]
pub struct Check {
    pub action: Action,
    /// A form's id, for the actions on one form.
    pub item: ItemId,
    pub unit: Option<UnitId>,
    /// The viewer, when absent.
    pub user: Option<UserId>,
}

pub struct Decision {
    viewer: Viewer,
    user: UserId,
    /// Nothing for a plain no.
    question: Option<Question>,
}

impl Decision {
    fn case(&self) -> Option<(Access<'_>, &Question)> {
        Some((self.viewer.directory().access(self.user)?, self.question.as_ref()?))
    }

    pub fn allowed(&self) -> bool {
        self.case().is_some_and(|(access, question)| access.allows(question))
    }

    /// Whoever has a scope on an item sees it, so this gives nothing hidden away.
    pub fn scope(&self) -> Option<Scope> {
        self.case().and_then(|(access, question)| access.scope_for(question))
    }

    pub async fn explain(&self) -> Result<Explanation> {
        let Some((access, question)) = self.case() else { return Ok(Explanation::of_nothing()) };
        let tree = question.action.tree();
        let shows = question.form.is_some()
            || access.allows(question)
            || browse::item_visibility(&self.viewer, tree).await?.shows(tree, question.row);
        Ok(if shows { Explanation::new(access, question) } else { Explanation::of_nothing() })
    }
}

/// In order, from the viewer's one directory.
pub async fn decide(viewer: &Viewer, checks: &[Check]) -> Result<Vec<Decision>> {
    checks.iter().filter_map(|check| check.user).try_for_each(|user| viewer.require_self_or_administrator(user))?;
    text::bounded_list("inputs", checks.len(), MAX_CHECKS)?;
    let forms = forms_named_in(viewer, checks).await?;
    let decide = |check: &Check| {
        let user = check.user.unwrap_or(viewer.id());
        // About someone else, an administrator is told why a submitted form is out of reach: mending that is their job.
        let may_know = |form: &FormFacts| {
            viewer.access().can_view_form(form) || (user != viewer.id() && (!form.is_draft || form.author == user))
        };
        let question = question(viewer, check, &forms).filter(|question| question.form.as_deref().is_none_or(may_know));
        Decision { viewer: viewer.clone(), user, question }
    };
    Ok(checks.iter().map(decide).collect())
}

/// Every active user for whom the check says yes, by name.
pub async fn who_can(viewer: &Viewer, check: Check, request: PageRequest) -> Result<Page<Arc<User>>> {
    viewer.require_any(privileges_to_ask_who_can(check.action))?;
    let question = question(viewer, &check, &forms_named_in(viewer, &[check]).await?);
    let allowed = viewer
        .directory()
        .everyone()
        .filter(|access| question.as_ref().is_some_and(|question| access.allows(question)));
    request.by_name("users", allowed.map(|access| access.user()))
}

pub fn privileges_to_ask_who_can(action: Action) -> &'static [Privilege] {
    match action {
        Action::ViewReport => &[Privilege::TenantAdministrator, Privilege::ReportAdministrator],
        _ => &[Privilege::TenantAdministrator],
    }
}

fn question(viewer: &Viewer, check: &Check, forms: &HashMap<FormId, FormFacts>) -> Option<Question> {
    if check.action.is_about_a_form() {
        let form = forms.get(&FormId::from_uuid(check.item.uuid()))?;
        return Question::about_form(viewer.directory(), check.action, form.clone());
    }
    Question::about_item(viewer.directory(), check.action, check.item, check.unit)
}

async fn forms_named_in(viewer: &Viewer, checks: &[Check]) -> Result<HashMap<FormId, FormFacts>> {
    let about_forms = checks.iter().filter(|check| check.action.is_about_a_form());
    let ids: Vec<FormId> = about_forms.map(|check| FormId::from_uuid(check.item.uuid())).collect();
    if ids.is_empty() {
        return Ok(HashMap::default());
    }
    Box::pin(async { forms::reading::facts(&mut viewer.begin().await?, &ids).await }).await
}
