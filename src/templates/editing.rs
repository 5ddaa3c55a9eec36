//! Creating and changing a template's draft and settings.

use std::sync::Arc;

use serde_json::{Value, json};

use super::form_groups::{self, FormGroupId};
use super::reading::{self, facts};
use super::{Field, definition};
use crate::access::{Directory, Item, ItemKind, Privilege};
use crate::auth::Viewer;
use crate::data_sources;
use crate::db::sql;
use crate::directory::audit::Event;
use crate::directory::{Change, groups, items, users, written};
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

/// What is `None` is left alone.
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

/// The copy is the viewer's, and unpublished. With no category it sits beside the original.
pub async fn copy(viewer: &Viewer, id: ItemId, name: String, category: Option<ItemId>) -> Result<Arc<Item>> {
    let (mut change, original) = begin(viewer, &[Privilege::TemplateCreate], id, reading::may_read).await?;
    let statement = sql("SELECT draft_fields FROM templates WHERE tenant_id = $1 AND id = $2");
    let (stored,): (Value,) = change.tx.one(statement.bind(id)).await?;
    let settings = facts(&original)?;
    let new = NewTemplate {
        name,
        category: category.or(original.parent),
        form_group: settings.form_group_id.map(FormGroupId::from_uuid),
        fields: serde_json::from_value(stored).map_err(Error::internal)?,
        requires_approval: settings.requires_approval,
        filler_users: settings.filler_users.clone(),
        filler_groups: settings.filler_groups.clone(),
    };
    insert(change, new).await
}

async fn insert(mut change: Change, new: NewTemplate) -> Result<Arc<Item>> {
    let id = items::insert(&mut change, KIND, &new.name, new.category).await?;
    let fields = checked_fields(&mut change, new.fields).await?;
    let statement =
        sql("INSERT INTO templates (tenant_id, id, created_by, requires_approval, form_group_id, draft_fields)
                         VALUES ($1, $2, $3, $4, $5, $6)");
    let statement = statement.bind(id).bind(change.viewer.id()).bind(new.requires_approval).bind(new.form_group);
    change.tx.execute(statement.bind(fields)).await.map_err(form_groups::explain_unknown_group)?;
    add_fillers(&mut change, id, &new.filler_users, &new.filler_groups).await?;
    written(change.commit().await?.item(KIND, id))
}

pub async fn update(
    viewer: &Viewer,
    id: ItemId,
    update: TemplateUpdate,
    expected_revision: Option<i32>,
) -> Result<Arc<Item>> {
    let (mut change, before) = begin(viewer, EDITORS, id, may_edit).await?;
    let old = facts(&before)?;
    let fields = match update.fields {
        Some(fields) => Some(checked_fields(&mut change, fields).await?),
        None => None,
    };
    let statement = sql("UPDATE templates SET draft_fields = coalesce($3, draft_fields), requires_approval = $4,
                                              form_group_id = $5, revision = revision + 1
                         WHERE tenant_id = $1 AND id = $2 AND revision = coalesce($6, revision)")
    .bind(id)
    .bind(fields)
    .bind(update.requires_approval.unwrap_or(old.requires_approval))
    .bind(update.form_group.unwrap_or(old.form_group_id.map(FormGroupId::from_uuid)))
    .bind(expected_revision);
    if change.tx.execute(statement).await.map_err(form_groups::explain_unknown_group)? == 0 {
        return Err(Error::conflict("The template has changed since that revision. Reload it and try again."));
    }
    if let Some(name) = &update.name {
        items::set_name(&mut change, KIND, id, name).await?;
    }
    if update.filler_users.is_some() || update.filler_groups.is_some() {
        change
            .tx
            .execute(sql("DELETE FROM template_fillers WHERE tenant_id = $1 AND template_id = $2").bind(id))
            .await?;
        let users = update.filler_users.as_ref().unwrap_or(&old.filler_users);
        add_fillers(&mut change, id, users, update.filler_groups.as_ref().unwrap_or(&old.filler_groups)).await?;
    }

    let directory = change.directory_now().await?;
    let after = written(directory.item(KIND, id))?;
    let event = Event::new("template.updated", id, &after.name);
    change.audit(event.before(audited(&directory, &before)?).after(audited(&directory, &after)?)).await?;
    change.commit().await?;
    Ok(after)
}

pub fn may_edit(viewer: &Viewer, template: &Item) -> Result<()> {
    if viewer.access().can_edit_template(template) {
        return Ok(());
    }
    Err(Error::forbidden(
        "This takes TEMPLATE_EDIT. TEMPLATE_CREATE covers one's own template until it is first published.",
    ))
}

/// Starts a change to one template.
pub(super) async fn begin(
    viewer: &Viewer,
    privileges: &[Privilege],
    id: ItemId,
    allowed: fn(&Viewer, &Item) -> Result<()>,
) -> Result<(Change, Arc<Item>)> {
    viewer.require_any(privileges)?;
    // Choosing the refusal can take a query, which must not wait for a connection while holding the tenant's lock.
    reading::require(viewer, id, |template| allowed(viewer, template)).await?;
    let change = Change::begin_with_any(viewer, privileges).await?;
    let template = change.viewer.directory().item(KIND, id).cloned().ok_or_else(|| Error::not_found("template"))?;
    allowed(&change.viewer, &template)?;
    Ok((change, template))
}

/// As they are stored.
async fn checked_fields(change: &mut Change, fields: Vec<Field>) -> Result<Value> {
    let fields = definition::check(fields)?;
    let sources: Vec<_> = fields.iter().filter_map(|field| field.data_source_id).collect();
    let existing = data_sources::lock_existing(&mut change.tx, &sources).await?;
    if let Some(index) = fields.iter().position(|field| field.data_source_id.is_some_and(|id| !existing.contains(&id)))
    {
        return Err(Error::not_found("data source").at(format!("fields.{index}.dataSourceId")));
    }
    serde_json::to_value(fields).map_err(Error::internal)
}

async fn add_fillers(change: &mut Change, id: ItemId, users: &[UserId], groups: &[GroupId]) -> Result<()> {
    let directory = change.directory();
    users::find_all(&directory, "fillerUserIds", users)?;
    groups::find_all(&directory, "fillerGroupIds", groups)?;
    let statement = sql("INSERT INTO template_fillers (tenant_id, template_id, user_id, group_id)
                         SELECT $1, $2, unnest($3), NULL::uuid UNION SELECT $1, $2, NULL, unnest($4)");
    change.tx.execute(statement.bind(id).bind(users).bind(groups)).await.map(drop)
}

/// The settings that bear on who does what.
fn audited(directory: &Directory, template: &Item) -> Result<Value> {
    let facts = facts(template)?;
    let users: Vec<_> = facts.filler_users.iter().filter_map(|id| Some(&directory.user(*id)?.email)).collect();
    let mut groups: Vec<_> = facts.filler_groups.iter().filter_map(|id| Some(&directory.group(*id)?.name)).collect();
    groups.sort();
    Ok(json!({ "requiresApproval": facts.requires_approval, "fillerUsers": users, "fillerGroups": groups }))
}
