//! Listing templates, and reading more of one than its name.

use std::sync::Arc;

use diesel::prelude::*;
use foldhash::HashMap;

use super::form_groups::{self, FormGroupId};
use super::versions::Fields;
use crate::access::{Item, ItemKind, ItemTree, Privilege, TemplateFacts};
use crate::auth::Viewer;
use crate::db::Json;
use crate::db::schema::{template_versions, templates};
use crate::directory::browse;
use crate::support::error::{Error, Result};
use crate::support::ids::ItemId;
use crate::support::order::OrderField;
use crate::support::paging::{Page, PageRequest};
use crate::support::search::Search;

pub struct Filter {
    pub search: Option<String>,
    /// A template passes if it is in this category, at any depth.
    pub category: Option<ItemId>,
    /// A template passes if it is in this group or in one of its subgroups.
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

#[derive(Queryable)]
struct DraftRow {
    id: ItemId,
    fields: Json<Fields>,
    revision: i32,
    has_unpublished_changes: bool,
}

/// Returns a template's settings. It fails if the item is not a template.
pub fn facts(template: &Item) -> Result<&TemplateFacts> {
    template.template.as_ref().ok_or_else(|| Error::not_found("template"))
}

/// Returns the template if `authorize` accepts it.
///
/// Otherwise it returns the error of `authorize` if the viewer can see the template's name, and
/// NOT_FOUND if not.
pub async fn require(
    viewer: &Viewer,
    id: ItemId,
    authorize: impl Fn(&Item) -> Result<()>,
) -> Result<Arc<Item>> {
    let not_found = || Error::not_found("template");
    let template = viewer.directory().item(ItemKind::Template, id).ok_or_else(not_found)?;
    let Err(error) = authorize(template) else { return Ok(template.clone()) };
    let is_visible = Box::pin(browse::find(viewer, ItemKind::Template, id)).await?.is_some();
    Err(if is_visible { error } else { not_found() })
}

pub fn require_can_read(viewer: &Viewer, template: &Item) -> Result<()> {
    if viewer.access().can_read_template(template) {
        return Ok(());
    }
    Err(Error::forbidden(
        "Reading a template takes TEMPLATE_VIEW or TEMPLATE_EDIT, or TEMPLATE_CREATE for one's own.",
    ))
}

pub fn require_can_read_published_fields(viewer: &Viewer, template: &Item) -> Result<()> {
    let access = viewer.access();
    let builds_on_it =
        access.can_create_alert(template.id) || access.holds(Privilege::ReportAdministrator);
    if builds_on_it || access.can_read_template(template) || access.can_fill(template) {
        return Ok(());
    }
    Err(Error::forbidden(
        "A template's fields are for those who may read it (TEMPLATE_VIEW), fill it out (FORM_CREATE), \
         or build alerts (ALERT_CREATE) or reports (REPORT_ADMINISTRATOR) on it.",
    ))
}

pub async fn readable(
    viewer: &Viewer,
    filter: Filter,
    request: PageRequest,
) -> Result<Page<Arc<Item>>> {
    let can_read = |template: &Item| viewer.access().can_read_template(template);
    list(viewer, "templates", filter, request, can_read).await
}

pub async fn fillable(
    viewer: &Viewer,
    filter: Filter,
    request: PageRequest,
) -> Result<Page<Arc<Item>>> {
    // Saving a draft changes that time, and filling a template out does not show its draft.
    if request.order_field() == OrderField::UpdatedAt {
        let readers = [Privilege::TemplateView, Privilege::TemplateEdit];
        viewer.require_any(&readers).map_err(|error| error.at("orderBy"))?;
    }
    list(viewer, "library", filter, request, |template| viewer.access().can_fill(template)).await
}

async fn list(
    viewer: &Viewer,
    list_name: &str,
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
    let descendants = category.into_iter().flat_map(|category| tree.subtree(category).skip(1));
    let items = descendants.map(|row| tree.at(row));
    let matches = |facts: &TemplateFacts| {
        filter.archived.is_none_or(|archived| facts.archived == archived)
            && groups.as_ref().is_none_or(|groups| {
                facts.form_group_id.is_some_and(|group| groups.contains(&group))
            })
    };
    let wanted = |item: &&Arc<Item>| {
        item.template.as_ref().is_some_and(matches)
            && search.matches(item.key.as_str())
            && allowed(item)
    };
    request.page_of_records(list_name, items.filter(wanted))
}

/// Reads the drafts of these templates in one query. It leaves out those that the viewer may not
/// read.
pub async fn drafts(viewer: &Viewer, mut ids: Vec<ItemId>) -> Result<HashMap<ItemId, Draft>> {
    let find = |id| viewer.directory().item(ItemKind::Template, id);
    ids.retain(|id| find(*id).is_some_and(|template| viewer.access().can_read_template(template)));
    let is_latest_version = template_versions::tenant_id
        .eq(templates::tenant_id)
        .and(template_versions::template_no.eq(templates::number))
        .and(template_versions::version.nullable().eq(templates::published_version));
    let has_changes =
        templates::draft_fields.nullable().is_distinct_from(template_versions::fields.nullable());
    let query = templates::table
        .left_join(template_versions::table.on(is_latest_version))
        .filter(templates::tenant_id.eq(viewer.tenant_id()))
        .filter(templates::id.eq_any(ids))
        .select((templates::id, templates::draft_fields, templates::revision, has_changes));
    let rows: Vec<DraftRow> = viewer.fetch_all(query).await?;
    let draft = |DraftRow { id, fields, revision, has_unpublished_changes }| {
        (id, Draft { fields: fields.0, revision, has_unpublished_changes })
    };
    Ok(rows.into_iter().map(draft).collect())
}
