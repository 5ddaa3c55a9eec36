//! Creating, changing, copying and deleting alerts.

use std::sync::Arc;

use super::alert::AlertId;
use super::{Alert, FormEvent, reading};
use crate::access::{Item, ItemKind};
use crate::auth::Viewer;
use crate::conditions::sources::{Sources, require_published};
use crate::conditions::{Condition, ConditionSpec};
use crate::db::{Tx, sql};
use crate::directory::{groups, users};
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId};
use crate::support::text;

/// Each submission pays for its template's alerts.
const MAX_ALERTS_ON_A_TEMPLATE: i64 = 100;
const MAX_NAMED: usize = 1_000;

pub struct NewAlert {
    pub name: String,
    pub template: ItemId,
    pub event: FormEvent,
    pub conditions: Vec<ConditionSpec>,
    pub users: Vec<UserId>,
    pub groups: Vec<GroupId>,
}

pub struct AlertUpdate {
    pub name: Option<String>,
    pub event: Option<FormEvent>,
    pub conditions: Option<Vec<ConditionSpec>>,
    pub users: Option<Vec<UserId>>,
    pub groups: Option<Vec<GroupId>>,
}

pub async fn create(viewer: &Viewer, new: NewAlert) -> Result<Alert> {
    let template = open_template(viewer, new.template).await?;
    let (name, users, groups) =
        (text::name("name", &new.name)?, check_users(viewer, &new.users)?, check_groups(viewer, &new.groups)?);
    let mut tx = viewer.begin().await?;
    require_room(&mut tx, template.id).await?;
    let conditions = check_conditions(viewer, &mut tx, template, new.conditions).await?;
    let (id, created_by) = (AlertId::random(), viewer.id());
    store(tx, Alert { id, template: new.template, name, event: new.event, conditions, created_by, users, groups }).await
}

pub async fn update(viewer: &Viewer, id: AlertId, update: AlertUpdate) -> Result<Alert> {
    let mut tx = viewer.begin().await?;
    let mut alert = reading::lock(viewer, &mut tx, id).await?;
    alert.event = update.event.unwrap_or(alert.event);
    if let Some(name) = update.name {
        alert.name = text::name("name", &name)?;
    }
    if let Some(users) = update.users {
        alert.users = check_users(viewer, &users)?;
    }
    if let Some(groups) = update.groups {
        alert.groups = check_groups(viewer, &groups)?;
    }
    if let Some(conditions) = update.conditions {
        let template =
            viewer.directory().item(ItemKind::Template, alert.template).ok_or_else(|| Error::not_found("alert"))?;
        alert.conditions = check_conditions(viewer, &mut tx, template.clone(), conditions).await?;
    }
    store(tx, alert).await
}

/// By default onto the same template.
pub async fn copy(viewer: &Viewer, id: AlertId, name: String, template: Option<ItemId>) -> Result<Alert> {
    let original = reading::find(viewer, id).await?.ok_or_else(|| Error::not_found("alert").at("id"))?;
    let Alert { event, users, groups, .. } = original;
    let conditions = original.conditions.into_iter().map(|condition| condition.spec).collect();
    create(viewer, NewAlert { name, template: template.unwrap_or(original.template), event, conditions, users, groups })
        .await
}

pub async fn delete(viewer: &Viewer, id: AlertId) -> Result<()> {
    let mut tx = viewer.begin().await?;
    reading::lock(viewer, &mut tx, id).await?;
    tx.execute(sql("DELETE FROM alerts WHERE tenant_id = $1 AND id = $2").bind(id)).await?;
    tx.commit().await
}

async fn open_template(viewer: &Viewer, id: ItemId) -> Result<Arc<Item>> {
    let template = viewer.item_visibility().await?.item(ItemKind::Template, id).cloned();
    let template = template.ok_or_else(|| Error::not_found("template").at("templateId"))?;
    if !viewer.access().can_create_alert(id) {
        return Err(Error::forbidden("This takes ALERT_CREATE on the template, or on a category above it."));
    }
    require_published(&template, "templateId").map(|()| template)
}

/// Creators take turns, so that two cannot both take the last place.
async fn require_room(tx: &mut Tx, template: ItemId) -> Result<()> {
    tx.execute(sql("SELECT pg_advisory_xact_lock(hashtextextended(concat('alerts', $1, $2), 0))").bind(template))
        .await?;
    let count = sql("SELECT count(*) FROM alerts WHERE tenant_id = $1 AND template_id = $2");
    if tx.one::<(i64,)>(count.bind(template)).await?.0 < MAX_ALERTS_ON_A_TEMPLATE {
        return Ok(());
    }
    Err(Error::limit(format!("A template has at most {MAX_ALERTS_ON_A_TEMPLATE} alerts.")))
}

async fn check_conditions(
    viewer: &Viewer,
    tx: &mut Tx,
    template: Arc<Item>,
    specs: Vec<ConditionSpec>,
) -> Result<Vec<Condition>> {
    Condition::check_all(specs, &Sources::load(tx, vec![template]).await?, viewer.directory())
}

fn check_users(viewer: &Viewer, ids: &[UserId]) -> Result<Vec<UserId>> {
    text::bounded_list("userIds", ids.len(), MAX_NAMED)?;
    Ok(users::find_all(viewer.directory(), "userIds", ids)?.iter().map(|user| user.id).collect())
}

fn check_groups(viewer: &Viewer, ids: &[GroupId]) -> Result<Vec<GroupId>> {
    text::bounded_list("groupIds", ids.len(), MAX_NAMED)?;
    Ok(groups::find_all(viewer.directory(), "groupIds", ids)?.iter().map(|group| group.id).collect())
}

async fn store(mut tx: Tx, alert: Alert) -> Result<Alert> {
    let save = sql("WITH cleared AS (DELETE FROM alert_recipients WHERE tenant_id = $1 AND alert_id = $2)
         INSERT INTO alerts (tenant_id, id, template_id, name, name_key, event, conditions, created_by)
         VALUES ($1, $2, $3, $4, $5, $6, $7::jsonb, $8)
         ON CONFLICT (tenant_id, id) DO UPDATE SET (name, name_key, event, conditions) = ($4, $5, $6, excluded.conditions)");
    let conditions = serde_json::to_string(&alert.conditions).map_err(Error::internal)?;
    let save = save.bind(alert.id).bind(alert.template).bind(&alert.name.text).bind(&alert.name.key);
    tx.execute(save.bind(alert.event).bind(conditions).bind(alert.created_by)).await?;
    let name_recipients = sql("INSERT INTO alert_recipients (tenant_id, alert_id, user_id, group_id)
         SELECT $1, $2, unnest($3), NULL::uuid UNION ALL SELECT $1, $2, NULL, unnest($4)");
    tx.execute(name_recipients.bind(alert.id).bind(&alert.users).bind(&alert.groups)).await?;
    tx.commit().await.map(|()| alert)
}
