//! Template and form groups: labels in two levels, with no effect on access.

use std::sync::Arc;

use foldhash::HashSet;
use serde_json::json;
use uuid::Uuid;

use crate::access::Privilege;
use crate::auth::Viewer;
use crate::db::{Tx, sql};
use crate::directory::Change;
use crate::directory::audit::Event;
use crate::support::error::{Error, Result};
use crate::support::ids::id_types;
use crate::support::text::{self, Name};

id_types!(FormGroupId: FormGroupTag);

pub const MANAGER: Privilege = Privilege::TemplateAndFormGroupAdministrator;
const MAX_FORM_GROUPS: usize = 1_000;

#[derive(Clone)]
pub struct FormGroup {
    pub id: FormGroupId,
    pub parent: Option<FormGroupId>,
    pub name: Name,
}

/// All of a tenant's, by name.
#[derive(Clone)]
pub struct FormGroups(Arc<[FormGroup]>);

impl FormGroups {
    async fn read(tx: &mut Tx) -> Result<Self> {
        let statement =
            sql("SELECT id, parent_id, name, name_key FROM form_groups WHERE tenant_id = $1 ORDER BY name_key");
        let rows = tx.all(statement).await?.into_iter();
        Ok(Self(rows.map(|(id, parent, text, key)| FormGroup { id, parent, name: Name { text, key } }).collect()))
    }

    pub fn get(&self, id: FormGroupId) -> Option<&FormGroup> {
        self.0.iter().find(|group| group.id == id)
    }

    /// With no parent, the top level.
    pub fn children(&self, parent: Option<FormGroupId>) -> impl Iterator<Item = &FormGroup> {
        self.0.iter().filter(move |group| group.parent == parent)
    }

    /// As templates refer to them.
    pub fn with_subgroups(&self, ids: &[FormGroupId]) -> HashSet<Uuid> {
        let ids: HashSet<_> = ids.iter().copied().collect();
        let is_wanted =
            |group: &&FormGroup| ids.contains(&group.id) || group.parent.is_some_and(|id| ids.contains(&id));
        self.0.iter().filter(is_wanted).map(|group| group.id.uuid()).collect()
    }

    fn find(&self, field: &str, id: FormGroupId) -> Result<&FormGroup> {
        self.get(id).ok_or_else(|| Error::not_found("form group").at(field))
    }

    fn check_place(&self, group: &FormGroup) -> Result<()> {
        if let Some(parent) = group.parent {
            let parent = self.find("parentId", parent)?;
            if parent.id == group.id || parent.parent == Some(group.id) {
                return Err(Error::conflict("A form group cannot move into itself."));
            }
            if parent.parent.is_some() || self.children(Some(group.id)).next().is_some() {
                return Err(Error::limit("Form groups have at most two levels.").at("parentId"));
            }
        }
        if self.children(group.parent).any(|sibling| sibling.id != group.id && sibling.name.key == group.name.key) {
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

/// Everyone may read them.
pub async fn load(viewer: &Viewer) -> Result<FormGroups> {
    FormGroups::read(&mut viewer.begin().await?).await
}

pub async fn create(viewer: &Viewer, name: &str, parent: Option<FormGroupId>) -> Result<FormGroup> {
    let (change, groups) = begin(viewer).await?;
    if groups.0.len() >= MAX_FORM_GROUPS {
        return Err(Error::limit(format!("A tenant has at most {MAX_FORM_GROUPS} form groups.")));
    }
    let group = FormGroup { id: FormGroupId::random(), parent, name: text::name("name", name)? };
    store(change, &groups, group, "form_group.created").await
}

pub async fn rename(viewer: &Viewer, id: FormGroupId, name: &str) -> Result<FormGroup> {
    let (change, groups) = begin(viewer).await?;
    let group = FormGroup { id, parent: groups.find("id", id)?.parent, name: text::name("name", name)? };
    store(change, &groups, group, "form_group.renamed").await
}

pub async fn move_to(viewer: &Viewer, id: FormGroupId, parent: Option<FormGroupId>) -> Result<FormGroup> {
    let (change, groups) = begin(viewer).await?;
    let group = FormGroup { parent, ..groups.find("id", id)?.clone() };
    store(change, &groups, group, "form_group.moved").await
}

/// Its templates go to `heir`, or to no group. Refusing while it has some would tell of templates that are hidden.
pub async fn delete(viewer: &Viewer, id: FormGroupId, heir: Option<FormGroupId>) -> Result<()> {
    let (mut change, groups) = begin(viewer).await?;
    let group = groups.find("id", id)?;
    if heir.map(|heir| groups.find("moveContentsTo", heir)).transpose()?.is_some_and(|heir| heir.id == id) {
        return Err(Error::conflict("The destination is the form group itself."));
    }
    if groups.children(Some(id)).next().is_some() {
        return Err(Error::conflict(format!("\"{}\" has subgroups. Move or delete them first.", group.name.text)));
    }
    let hand_over = sql("UPDATE templates SET form_group_id = $3 WHERE tenant_id = $1 AND form_group_id = $2");
    change.tx.execute(hand_over.bind(id).bind(heir)).await?;
    change.tx.execute(sql("DELETE FROM form_groups WHERE tenant_id = $1 AND id = $2").bind(id)).await?;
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

async fn store(mut change: Change, groups: &FormGroups, group: FormGroup, action: &str) -> Result<FormGroup> {
    groups.check_place(&group)?;
    let statement =
        sql("INSERT INTO form_groups (tenant_id, id, parent_id, name, name_key) VALUES ($1, $2, $3, $4, $5)
                         ON CONFLICT (tenant_id, id) DO UPDATE SET parent_id = $3, name = $4, name_key = $5");
    change.tx.execute(statement.bind(group.id).bind(group.parent).bind(&group.name.text).bind(&group.name.key)).await?;
    let path = |group: &FormGroup| json!({ "path": groups.path(group) });
    let event = Event::new(action, group.id, &group.name.text).after(path(&group));
    change.audit(Event { before: groups.get(group.id).map(path), ..event }).await?;
    change.commit().await?;
    Ok(group)
}
