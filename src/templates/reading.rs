//! Listing templates, and reading more of one than its name.

use std::sync::Arc;

use foldhash::HashMap;
use serde_json::Value;

use super::form_groups::{self, FormGroupId};
use super::versions::{self, Fields};
use crate::access::{Item, ItemKind, ItemTree, Privilege, TemplateFacts};
use crate::auth::Viewer;
use crate::db::sql;
use crate::directory::browse;
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::support::paging::{Page, PageRequest};
use crate::support::text::Search;

pub struct Filter {
    pub search: Option<String>,
    /// At any depth.
    pub category: Option<ItemId>,
    /// Or one of its subgroups.
    pub form_group: Option<FormGroupId>,
    pub archived: Option<bool>,
}

/// A template as it is being edited.
#[derive(Clone)]
pub struct Draft {
    pub fields: Fields,
    pub revision: i32,
    pub has_unpublished_changes: bool,
}

pub fn facts(template: &Item) -> Result<&TemplateFacts> {
    template.template.as_ref().ok_or_else(|| Error::not_found("template"))
}

/// Gives the template if `allowed`. Otherwise it is FORBIDDEN if its name shows to the viewer, and unknown if not.
pub async fn require(viewer: &Viewer, id: ItemId, allowed: impl Fn(&Item) -> Result<()>) -> Result<Arc<Item>> {
    let template = viewer.directory().item(ItemKind::Template, id).ok_or_else(|| Error::not_found("template"))?;
    let Err(refusal) = allowed(template) else { return Ok(template.clone()) };
    let shows = Box::pin(browse::find(viewer, ItemKind::Template, id)).await?.is_some();
    Err(if shows { refusal } else { Error::not_found("template") })
}

pub fn may_read(viewer: &Viewer, template: &Item) -> Result<()> {
    if viewer.access().can_read_template(template) {
        return Ok(());
    }
    Err(Error::forbidden("Reading a template takes TEMPLATE_VIEW or TEMPLATE_EDIT, or TEMPLATE_CREATE for one's own."))
}

pub fn may_read_published_fields(viewer: &Viewer, template: &Item) -> Result<()> {
    let access = viewer.access();
    let builds_on_it = access.can_create_alert(template.id) || access.holds(Privilege::ReportAdministrator);
    if builds_on_it || access.can_read_template(template) || access.can_fill(template) {
        return Ok(());
    }
    Err(Error::forbidden(
        "A template's fields are for those who may read it (TEMPLATE_VIEW), fill it out (FORM_CREATE), \
         or build alerts (ALERT_CREATE) or reports (REPORT_ADMINISTRATOR) on it.",
    ))
}

pub async fn readable(viewer: &Viewer, filter: Filter, request: PageRequest) -> Result<Page<Arc<Item>>> {
    list(viewer, "templates", filter, request, |template| viewer.access().can_read_template(template)).await
}

pub async fn fillable(viewer: &Viewer, filter: Filter, request: PageRequest) -> Result<Page<Arc<Item>>> {
    list(viewer, "library", filter, request, |template| viewer.access().can_fill(template)).await
}

async fn list(
    viewer: &Viewer,
    name: &str,
    filter: Filter,
    request: PageRequest,
    allowed: impl Fn(&Item) -> bool,
) -> Result<Page<Arc<Item>>> {
    let search = Search::new(filter.search.as_deref())?;
    let groups = match filter.form_group {
        Some(group) => Some(form_groups::load(viewer).await?.with_subgroups(&[group])),
        None => None,
    };
    let tree = viewer.directory().items(ItemTree::Templates);
    let category = tree.position(filter.category.unwrap_or(ItemId::ALL));
    let below = category.into_iter().flat_map(|category| tree.subtree(category).skip(1)).map(|row| tree.at(row));
    let matches = |facts: &TemplateFacts| {
        filter.archived.is_none_or(|archived| facts.archived == archived)
            && groups.as_ref().is_none_or(|groups| facts.form_group_id.is_some_and(|group| groups.contains(&group)))
    };
    let wanted =
        |item: &&Arc<Item>| item.template.as_ref().is_some_and(matches) && search.matches(&item.key) && allowed(item);
    request.by_name(name, below.filter(wanted))
}

/// Of those templates that the viewer may read, in one query.
pub async fn drafts(viewer: &Viewer, mut ids: Vec<ItemId>) -> Result<HashMap<ItemId, Draft>> {
    let find = |id| viewer.directory().item(ItemKind::Template, id);
    ids.retain(|id| find(*id).is_some_and(|template| viewer.access().can_read_template(template)));
    let statement = sql("SELECT t.id, t.draft_fields, t.revision, t.draft_fields IS DISTINCT FROM v.fields
                         FROM templates t LEFT JOIN template_versions v
                             ON (v.tenant_id, v.template_no, v.version) = (t.tenant_id, t.number, t.published_version)
                         WHERE t.tenant_id = $1 AND t.id = ANY ($2)");
    let rows: Vec<(ItemId, Value, i32, bool)> = viewer.read(statement.bind(ids)).await?;
    let draft = |(id, stored, revision, has_unpublished_changes)| {
        Ok((id, Draft { fields: versions::parse(stored)?, revision, has_unpublished_changes }))
    };
    rows.into_iter().map(draft).collect()
}
