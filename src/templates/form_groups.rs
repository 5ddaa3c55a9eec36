//! Template and form groups: labels in two levels, with no effect on access.

use std::sync::Arc;

use chrono::{DateTime, Utc};
use diesel::prelude::*;
use foldhash::HashSet;
use serde_json::json;
use uuid::Uuid;

use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::Tx;
use crate::db::schema::{form_groups, templates};
use crate::directory::Change;
use crate::directory::audit::Event;
use crate::support::error::{Error, Result};
use crate::support::ids::id_types;
use crate::support::name_key::NameKey;
use crate::support::text::{self, Name};
use crate::support::timestamps::Timestamps;

id_types!(FormGroupId: FormGroupTag);

pub const MANAGER: Privilege = Privilege::TemplateAndFormGroupAdministrator;
const MAX_FORM_GROUPS: usize = 1_000;

#[derive(Clone)]
pub struct FormGroup {
    pub id: FormGroupId,
    pub parent: Option<FormGroupId>,
    pub name: Name,
    pub timestamps: Timestamps,
}

#[derive(Queryable, Selectable)]
#[diesel(table_name = form_groups)]
struct FormGroupRow {
    id: FormGroupId,
    parent_id: Option<FormGroupId>,
    name: String,
    name_key: String,
    created_at: Option<DateTime<Utc>>,
    updated_at: Option<DateTime<Utc>>,
}

impl From<FormGroupRow> for FormGroup {
    fn from(row: FormGroupRow) -> Self {
        let name = Name { text: row.name, key: row.name_key };
        let timestamps = Timestamps { created_at: row.created_at, updated_at: row.updated_at };
        Self { id: row.id, parent: row.parent_id, name, timestamps }
    }
}

/// All of a tenant's form groups, in the order of their names.
#[derive(Clone)]
pub struct FormGroups(Arc<[FormGroup]>);

impl FormGroups {
    async fn read(tx: &mut Tx) -> Result<Self> {
        let query = form_groups::table
            .filter(form_groups::tenant_id.eq(tx.tenant()))
            .select(FormGroupRow::as_select());
        let mut rows: Vec<FormGroupRow> = tx.fetch_all(query).await?;
        rows.sort_by_cached_key(|row| NameKey::from(row.name_key.clone()));
        Ok(Self(rows.into_iter().map(FormGroup::from).collect()))
    }

    pub fn iter(&self) -> impl Iterator<Item = &FormGroup> {
        self.0.iter()
    }

    pub fn get(&self, id: FormGroupId) -> Option<&FormGroup> {
        self.0.iter().find(|group| group.id == id)
    }

    /// Returns the subgroups of `parent`, or the top-level groups if it is `None`.
    pub fn children(&self, parent: Option<FormGroupId>) -> impl Iterator<Item = &FormGroup> {
        self.0.iter().filter(move |group| group.parent == parent)
    }

    /// Returns the ids of these groups and their subgroups, as the plain UUIDs that `TemplateFacts`
    /// holds.
    pub fn with_subgroups(&self, ids: &[FormGroupId]) -> HashSet<Uuid> {
        let ids: HashSet<_> = ids.iter().copied().collect();
        let is_wanted = |group: &&FormGroup| {
            ids.contains(&group.id) || group.parent.is_some_and(|id| ids.contains(&id))
        };
        self.0.iter().filter(is_wanted).map(|group| group.id.uuid()).collect()
    }

    fn find(&self, field: &str, id: FormGroupId) -> Result<&FormGroup> {
        self.get(id).ok_or_else(|| Error::not_found("form group").at(field))
    }

    fn check_parent_and_name(&self, group: &FormGroup) -> Result<()> {
        if let Some(parent) = group.parent {
            let parent = self.find("parentId", parent)?;
            if parent.id == group.id || parent.parent == Some(group.id) {
                return Err(Error::conflict("A form group cannot move into itself."));
            }
            if parent.parent.is_some() || self.children(Some(group.id)).next().is_some() {
                return Err(Error::limit("Form groups have at most two levels.").at("parentId"));
            }
        }
        let mut siblings = self.children(group.parent).filter(|other| other.id != group.id);
        if siblings.any(|sibling| sibling.name.key == group.name.key) {
            return Err(Error::conflict("A form group beside it has that name.").at("name"));
        }
        Ok(())
    }

    fn path(&self, group: &FormGroup) -> String {
        match group.parent.and_then(|parent| self.get(parent)) {
            Some(parent) => format!("{} > {}", parent.name.text, group.name.text),
            None => group.name.text.clone(),
        }
    }
}

/// Reads the tenant's form groups, which requires no privilege.
pub async fn load(viewer: &Viewer) -> Result<FormGroups> {
    FormGroups::read(&mut viewer.begin().await?).await
}

pub async fn create(viewer: &Viewer, name: &str, parent: Option<FormGroupId>) -> Result<FormGroup> {
    let (change, groups) = begin(viewer).await?;
    if groups.0.len() >= MAX_FORM_GROUPS {
        return Err(Error::limit(format!("A tenant has at most {MAX_FORM_GROUPS} form groups.")));
    }
    let (id, name) = (FormGroupId::random(), text::name("name", name)?);
    let group = FormGroup { id, parent, name, timestamps: Timestamps::default() };
    store(change, &groups, group, "form_group.created").await
}

pub async fn rename(viewer: &Viewer, id: FormGroupId, name: &str) -> Result<FormGroup> {
    let (change, groups) = begin(viewer).await?;
    let before = groups.find("id", id)?.clone();
    let group = FormGroup { name: text::name("name", name)?, ..before };
    store(change, &groups, group, "form_group.renamed").await
}

pub async fn move_to(
    viewer: &Viewer,
    id: FormGroupId,
    parent: Option<FormGroupId>,
) -> Result<FormGroup> {
    let (change, groups) = begin(viewer).await?;
    let group = FormGroup { parent, ..groups.find("id", id)?.clone() };
    store(change, &groups, group, "form_group.moved").await
}

/// Deletes a group and moves its templates to `destination`, or to no group.
///
/// Refusing to delete a group that has templates would reveal templates that are hidden from the
/// viewer.
pub async fn delete(
    viewer: &Viewer,
    id: FormGroupId,
    destination: Option<FormGroupId>,
) -> Result<()> {
    let (mut change, groups) = begin(viewer).await?;
    let group = groups.find("id", id)?;
    if let Some(destination) = destination
        && groups.find("moveContentsTo", destination)?.id == id
    {
        return Err(Error::conflict("The destination is the form group itself."));
    }
    if groups.children(Some(id)).next().is_some() {
        return Err(Error::conflict(format!(
            "\"{}\" has subgroups. Move or delete them first.",
            group.name.text
        )));
    }
    let tenant = change.tx.tenant();
    let members = templates::table
        .filter(templates::tenant_id.eq(tenant))
        .filter(templates::form_group_id.eq(id));
    let move_members = diesel::update(members).set(templates::form_group_id.eq(destination));
    change.tx.execute(move_members).await?;
    change.tx.execute(diesel::delete(form_groups::table.find((tenant, id)))).await?;
    let event = Event::new("form_group.deleted", id, &group.name.text);
    change.audit(event.before(json!({ "path": groups.path(group) }))).await?;
    change.commit().await.map(drop)
}

pub(super) fn explain_unknown_group(error: Error) -> Error {
    error.on_violation("templates_form_group", || Error::not_found("form group").at("formGroupId"))
}

async fn begin(viewer: &Viewer) -> Result<(Change, FormGroups)> {
    let mut change = Change::begin(viewer, MANAGER).await?;
    let groups = FormGroups::read(&mut change.tx).await?;
    Ok((change, groups))
}

async fn store(
    mut change: Change,
    groups: &FormGroups,
    group: FormGroup,
    action: &str,
) -> Result<FormGroup> {
    groups.check_parent_and_name(&group)?;
    let values = (
        form_groups::parent_id.eq(group.parent),
        form_groups::name.eq(&group.name.text),
        form_groups::name_key.eq(&group.name.key),
    );
    let upsert = diesel::insert_into(form_groups::table)
        .values((
            form_groups::tenant_id.eq(change.tx.tenant()),
            form_groups::id.eq(group.id),
            values,
        ))
        .on_conflict((form_groups::tenant_id, form_groups::id))
        .do_update()
        .set(values)
        .returning(FormGroupRow::as_returning());
    let stored: FormGroupRow = change.tx.fetch_one(upsert).await?;
    let path = |group: &FormGroup| json!({ "path": groups.path(group) });
    let event = Event::new(action, group.id, &group.name.text).after(path(&group));
    change.audit(Event { before: groups.get(group.id).map(path), ..event }).await?;
    change.commit().await?;
    Ok(stored.into())
}
