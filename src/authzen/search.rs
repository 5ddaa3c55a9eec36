//! Lists the subjects, resources or actions for which an evaluation would say yes.

use super::built_in::BuiltInType;
use super::check::{self, Check};
use super::names::{self, USER_TYPE};
use super::protocol::{Found, Paging, Request, Results};
use crate::access::Directory;
use crate::access::Privilege::TenantAdministrator;
use crate::auth::Viewer;
use crate::support::error::Result;
use crate::support::paging::Page;
use crate::{checks, resources};

pub async fn subjects(viewer: &Viewer, body: &str) -> Result<Results> {
    let request = Request::parse(body)?;
    let (subject, action, resource) =
        (request.any_subject()?, request.action()?, request.resource()?);
    let paging = Paging::parse(body, subject, Some(action), resource)?;
    let users = match Check::new(viewer, None, action, resource) {
        Check::BuiltIn(check) if subject.type_key == USER_TYPE => {
            checks::who_can(viewer, check, None, paging.request()?).await
        }
        Check::Resource(check) if subject.type_key == USER_TYPE => {
            resources::checks::who_can(viewer, &check, None, paging.request()?)
        }
        _ => viewer.require(TenantAdministrator).map(|()| Page::empty()),
    };
    let found = |id| Found::Entity { type_key: USER_TYPE.to_owned(), id };
    paging.results(users.map(|page| page.map(|user| found(names::name_of(viewer, &user)))))
}

pub async fn resources(viewer: &Viewer, body: &str) -> Result<Results> {
    let request = Request::parse(body)?;
    let (subject, action, resource) =
        (request.subject()?, request.action()?, request.any_resource()?);
    let paging = Paging::parse(body, subject, Some(action), resource)?;
    let user = Some(names::subject(viewer, subject)?);
    let found = |id| Found::Entity { type_key: resource.type_key.to_owned(), id };
    match Check::new(viewer, user, action, resource) {
        Check::BuiltIn(check) if check.action.is_about_a_form() => {
            let forms = checks::permitted_forms(viewer, check, paging.request()?).await;
            let forms = forms.map(|page| page.map(|id| found(id.to_string())));
            paging.results(forms).map(Results::without_total)
        }
        Check::BuiltIn(check) => {
            let items = checks::permitted_items(viewer, check, paging.request()?);
            paging.results(items.map(|page| page.map(|item| found(item.id.to_string()))))
        }
        Check::Resource(_) => {
            let (type_key, page) = (resource.type_key, paging.request()?);
            let stored = resources::lists::permitted(viewer, type_key, action, user, page).await;
            paging.results(stored.map(|page| page.map(|stored| found(stored.key.to_string()))))
        }
        Check::Unknown => paging.results(Ok(Page::empty())),
    }
}

/// Lists them by name, so that a token still works after the type has changed.
pub async fn actions(viewer: &Viewer, body: &str) -> Result<Results> {
    let request = Request::parse(body)?;
    let (subject, resource) = (request.subject()?, request.resource()?);
    let paging = Paging::parse(body, subject, None, resource)?;
    let user = Some(names::subject(viewer, subject)?);
    let all = actions_of(viewer.directory(), resource.type_key);
    let checks = all.iter().map(|action| Check::new(viewer, user, action, resource)).collect();
    let outcomes = all.into_iter().zip(check::decide(viewer, checks).await?);
    let mut allowed: Vec<&str> =
        outcomes.filter(|(_, outcome)| outcome.allowed()).map(|(action, _)| action).collect();
    allowed.sort_unstable();

    let (page, total) = (paging.request()?, allowed.len() as i64);
    paging.results(page.after("actions").map(|after: Option<String>| {
        allowed.retain(|action| Some(*action) > after.as_deref());
        let page = page.page("actions", allowed, total, |action| *action);
        page.map(|action| Found::Action { name: action.to_owned() })
    }))
}

fn actions_of<'a>(directory: &'a Directory, type_key: &str) -> Vec<&'a str> {
    if let Some(built_in) = BuiltInType::find(type_key) {
        return built_in.actions.iter().map(|(name, _)| *name).collect();
    }
    let actions = directory.resource_table(type_key).map(|table| &table.definition.actions);
    actions.into_iter().flatten().map(|action| action.key.as_str()).collect()
}
