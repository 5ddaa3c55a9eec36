//! Creating and changing a template's draft and settings.

use std::sync::Arc;

use diesel::prelude::*;
use serde_json::{Value, json};

use super::form_groups::{self, FormGroupId};
use super::reading::{self, facts};
use super::{Field, definition};
use crate::access::{Directory, Item, ItemKind, Privilege};
use crate::auth::Viewer;
use crate::data_sources;
use crate::db::functions::coalesce;
use crate::db::schema::{template_fillers, templates};
use crate::db::{Json, sql};
use crate::directory::audit::Event;
use crate::directory::{Change, items, just_written, lookup};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId};

pub const EDITORS: &[Privilege] = &[Privilege::TemplateEdit, Privilege::TemplateCreate];
const KIND: ItemKind = ItemKind::Template;

pub struct NewTemplate {
    pub name: String,
    pub category: Option<ItemId>,
    pub form_group: Option<FormGroupId>,
    pub fields: Vec<Field>,
    pub requires_approval: bool,
    pub filler_users: Vec<UserId>,
    pub filler_groups: Vec<GroupId>,
}

/// A change to a template. A field that is `None` stays as it is.
#[derive(Default)]
pub struct TemplateUpdate {
    pub name: Option<String>,
    pub form_group: Option<Option<FormGroupId>>,
    pub fields: Option<Vec<Field>>,
    pub requires_approval: Option<bool>,
    pub filler_users: Option<Vec<UserId>>,
    pub filler_groups: Option<Vec<GroupId>>,
}

pub async fn create(viewer: &Viewer, new: NewTemplate) -> Result<Arc<Item>> {
    insert(Change::begin(viewer, Privilege::TemplateCreate).await?, new).await
}

/// Makes an unpublished copy that belongs to the viewer. With no category, it goes into the
/// original's.
pub async fn copy(
    viewer: &Viewer,
    id: ItemId,
    name: String,
    category: Option<ItemId>,
) -> Result<Arc<Item>> {
    let privileges = [Privilege::TemplateCreate];
    let (mut change, original) = begin(viewer, &privileges, id, reading::require_can_read).await?;
    let query = templates::table.find((change.tx.tenant(), id)).select(templates::draft_fields);
    let Json(fields): Json<Vec<Field>> = change.tx.fetch_one(query).await?;
    let settings = facts(&original)?;
    let new = NewTemplate {
        name,
        category: category.or(original.parent),
        form_group: settings.form_group_id.map(FormGroupId::from_uuid),
        fields,
        requires_approval: settings.requires_approval,
        filler_users: settings.filler_users.clone(),
        filler_groups: settings.filler_groups.clone(),
    };
    insert(change, new).await
}

async fn insert(mut change: Change, new: NewTemplate) -> Result<Arc<Item>> {
    let id = items::insert(&mut change, KIND, &new.name, new.category).await?;
    let fields = checked_fields(&mut change, new.fields).await?;
    let insert = diesel::insert_into(templates::table).values((
        templates::tenant_id.eq(change.tx.tenant()),
        templates::id.eq(id),
        templates::created_by.eq(change.viewer.id()),
        templates::requires_approval.eq(new.requires_approval),
        templates::form_group_id.eq(new.form_group),
        templates::draft_fields.eq(fields),
    ));
    change.tx.execute(insert).await.map_err(form_groups::explain_unknown_group)?;
    add_fillers(&mut change, id, &new.filler_users, &new.filler_groups).await?;
    just_written(change.commit().await?.item(KIND, id))
}

pub async fn update(
    viewer: &Viewer,
    id: ItemId,
    update: TemplateUpdate,
    expected_revision: Option<i32>,
) -> Result<Arc<Item>> {
    let (mut change, before) = begin(viewer, EDITORS, id, require_can_edit).await?;
    let old = facts(&before)?;
    let fields = match update.fields {
        Some(fields) => Some(checked_fields(&mut change, fields).await?),
        None => None,
    };
    let requires_approval = update.requires_approval.unwrap_or(old.requires_approval);
    let form_group = update.form_group.unwrap_or(old.form_group_id.map(FormGroupId::from_uuid));
    let row = templates::table
        .find((change.tx.tenant(), id))
        .filter(templates::revision.eq(coalesce(expected_revision, templates::revision)));
    let statement = diesel::update(row).set((
        fields.map(|fields| templates::draft_fields.eq(fields)),
        templates::requires_approval.eq(requires_approval),
        templates::form_group_id.eq(form_group),
        templates::revision.eq(templates::revision + 1),
    ));
    if change.tx.execute(statement).await.map_err(form_groups::explain_unknown_group)? == 0 {
        return Err(stale_revision());
    }
    if let Some(name) = &update.name {
        items::set_name(&mut change, KIND, id, name).await?;
    }
    if update.filler_users.is_some() || update.filler_groups.is_some() {
        let old_fillers = template_fillers::table
            .filter(template_fillers::tenant_id.eq(change.tx.tenant()))
            .filter(template_fillers::template_id.eq(id));
        change.tx.execute(diesel::delete(old_fillers)).await?;
        let users = update.filler_users.as_ref().unwrap_or(&old.filler_users);
        let groups = update.filler_groups.as_ref().unwrap_or(&old.filler_groups);
        add_fillers(&mut change, id, users, groups).await?;
    }

    let directory = change.directory_now().await?;
    let after = just_written(directory.item(KIND, id))?;
    let event = Event::new("template.updated", id, &after.name)
        .before(audit_details(&directory, &before)?)
        .after(audit_details(&directory, &after)?);
    change.audit(event).await?;
    change.commit().await?;
    Ok(after)
}

pub fn require_can_edit(viewer: &Viewer, template: &Item) -> Result<()> {
    if viewer.access().can_edit_template(template) {
        return Ok(());
    }
    Err(Error::forbidden(
        "This takes TEMPLATE_EDIT. TEMPLATE_CREATE covers one's own template until it is first published.",
    ))
}

/// Starts a change to one template. It calls `authorize` both before and after taking the tenant's
/// lock.
pub(super) async fn begin(
    viewer: &Viewer,
    privileges: &[Privilege],
    id: ItemId,
    authorize: fn(&Viewer, &Item) -> Result<()>,
) -> Result<(Change, Arc<Item>)> {
    viewer.require_any(privileges)?;
    // Choosing the error can require a query, which must not wait for a connection while holding
    // the tenant's lock.
    reading::require(viewer, id, |template| authorize(viewer, template)).await?;
    let change = Change::begin_with_any(viewer, privileges).await?;
    let template = change.viewer.directory().item(KIND, id).cloned();
    let template = template.ok_or_else(|| Error::not_found("template"))?;
    authorize(&change.viewer, &template)?;
    Ok((change, template))
}

/// Checks the fields, locks the data sources that they use, and returns the fields as they are
/// stored.
async fn checked_fields(change: &mut Change, fields: Vec<Field>) -> Result<Value> {
    let fields = definition::check(fields)?;
    let sources: Vec<_> = fields.iter().filter_map(|field| field.data_source_id).collect();
    let existing = data_sources::lock_existing(&mut change.tx, &sources).await?;
    let lacks_source =
        |field: &Field| field.data_source_id.is_some_and(|id| !existing.contains(&id));
    if let Some(index) = fields.iter().position(lacks_source) {
        return Err(Error::not_found("data source").at(format!("fields.{index}.dataSourceId")));
    }
    serde_json::to_value(fields).map_err(Error::internal)
}

async fn add_fillers(
    change: &mut Change,
    id: ItemId,
    users: &[UserId],
    groups: &[GroupId],
) -> Result<()> {
    let directory = change.directory();
    lookup::find_users(&directory, "fillerUserIds", users)?;
    lookup::find_groups(&directory, "fillerGroupIds", groups)?;
    // This is raw SQL because `unnest` inserts any number of rows with one prepared statement.
    let statement = sql("INSERT INTO template_fillers (tenant_id, template_id, user_id, group_id)
                         SELECT $1, $2, unnest($3), NULL::uuid UNION SELECT $1, $2, NULL, unnest($4)");
    change.tx.execute(statement.bind(id).bind(users).bind(groups)).await.map(drop)
}

/// Returns the settings that the audit log records, which are those that affect who may do what.
fn audit_details(directory: &Directory, template: &Item) -> Result<Value> {
    let facts = facts(template)?;
    let user_email = |id: &UserId| Some(&directory.user(*id)?.email);
    let group_name = |id: &GroupId| Some(&directory.group(*id)?.name);
    let users: Vec<_> = facts.filler_users.iter().filter_map(user_email).collect();
    let mut groups: Vec<_> = facts.filler_groups.iter().filter_map(group_name).collect();
    groups.sort();
    Ok(
        json!({ "requiresApproval": facts.requires_approval, "fillerUsers": users, "fillerGroups": groups }),
    )
}

pub(super) fn stale_revision() -> Error {
    Error::conflict("The template has changed since that revision. Reload it and try again.")
}
