//! Creating, changing, copying and deleting alerts.

use std::sync::Arc;

use diesel::prelude::*;
use serde_json::json;

use super::alert::{Alert, AlertId, FormEvent};
use super::reading;
use crate::access::{Item, ItemKind};
use crate::auth::Viewer;
use crate::conditions::sources::{Sources, require_published};
use crate::conditions::{Condition, ConditionSpec};
use crate::db::functions::{hashtextextended, pg_advisory_xact_lock};
use crate::db::schema::alerts;
use crate::db::{Json, Tx, sql};
use crate::directory::audit::{self, Event};
use crate::directory::lookup;
use crate::support::error::{Error, Result};
use crate::support::ids::{GroupId, ItemId, UserId};
use crate::support::text;
use crate::support::timestamps::Timestamps;

/// The number is limited because every submission tests all of its template's alerts.
const MAX_ALERTS_ON_A_TEMPLATE: i64 = 100;
/// The limit applies to users and to groups separately.
const MAX_RECIPIENTS: usize = 1_000;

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
    let template = template_for_new_alert(viewer, new.template).await?;
    let name = text::name("name", &new.name)?;
    let users = check_users(viewer, &new.users)?;
    let groups = check_groups(viewer, &new.groups)?;
    let mut tx = viewer.begin().await?;
    require_below_limit(&mut tx, template.id).await?;
    let conditions = check_conditions(viewer, &mut tx, template, new.conditions).await?;
    let alert = Alert {
        id: AlertId::random(),
        template: new.template,
        name,
        event: new.event,
        conditions,
        created_by: viewer.id(),
        users,
        groups,
        timestamps: Timestamps::default(),
    };
    let event = Event::new("alert.created", alert.id, &alert.name.text);
    audit::record(&mut tx, Some(viewer.id()), event.after(alert.audit_details(viewer.directory())))
        .await?;
    save_and_commit(tx, alert).await
}

pub async fn update(viewer: &Viewer, id: AlertId, update: AlertUpdate) -> Result<Alert> {
    let mut tx = viewer.begin().await?;
    let mut alert = reading::lock(viewer, &mut tx, id).await?;
    let before = alert.audit_details(viewer.directory());
    let old_conditions = json!(alert.conditions);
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
        let template = viewer.directory().item(ItemKind::Template, alert.template);
        let template = template.ok_or_else(|| Error::not_found("alert"))?;
        alert.conditions = check_conditions(viewer, &mut tx, template.clone(), conditions).await?;
    }
    let mut after = alert.audit_details(viewer.directory());
    if json!(alert.conditions) != old_conditions {
        after["conditionsChanged"] = true.into();
    }
    let event = Event::new("alert.updated", id, &alert.name.text).before(before).after(after);
    audit::record(&mut tx, Some(viewer.id()), event).await?;
    save_and_commit(tx, alert).await
}

/// Copies an alert onto `template`, or onto the original's template if that is `None`.
pub async fn copy(
    viewer: &Viewer,
    id: AlertId,
    name: String,
    template: Option<ItemId>,
) -> Result<Alert> {
    let original =
        reading::find(viewer, id).await?.ok_or_else(|| Error::not_found("alert").at("id"))?;
    let Alert { event, users, groups, .. } = original;
    let conditions = original.conditions.into_iter().map(|condition| condition.spec).collect();
    let template = template.unwrap_or(original.template);
    create(viewer, NewAlert { name, template, event, conditions, users, groups }).await
}

pub async fn delete(viewer: &Viewer, id: AlertId) -> Result<()> {
    let mut tx = viewer.begin().await?;
    let alert = reading::lock(viewer, &mut tx, id).await?;
    let event = Event::new("alert.deleted", id, &alert.name.text);
    audit::record(
        &mut tx,
        Some(viewer.id()),
        event.before(alert.audit_details(viewer.directory())),
    )
    .await?;
    tx.execute(diesel::delete(alerts::table.find((viewer.tenant_id(), id)))).await?;
    tx.commit().await
}

async fn template_for_new_alert(viewer: &Viewer, id: ItemId) -> Result<Arc<Item>> {
    let template = viewer.item_visibility().await?.item(ItemKind::Template, id).cloned();
    let template = template.ok_or_else(|| Error::not_found("template").at("templateId"))?;
    if !viewer.access().can_create_alert(id) {
        return Err(Error::forbidden(
            "This takes ALERT_CREATE on the template, or on a category above it.",
        ));
    }
    require_published(&template, "templateId").map(|()| template)
}

/// Refuses another alert on a template that has the maximum number.
async fn require_below_limit(tx: &mut Tx, template: ItemId) -> Result<()> {
    // The lock lasts until the commit, so that two requests cannot both take the last place.
    let lock_name = format!("alerts{}{}", tx.tenant().uuid(), template.uuid());
    tx.execute(diesel::select(pg_advisory_xact_lock(hashtextextended(lock_name, 0)))).await?;
    let on_template = alerts::table
        .filter(alerts::tenant_id.eq(tx.tenant()))
        .filter(alerts::template_id.eq(template));
    let count: i64 = tx.fetch_one(on_template.count()).await?;
    if count < MAX_ALERTS_ON_A_TEMPLATE {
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
    let sources = Sources::load(tx, vec![template]).await?;
    Condition::check_all(specs, &sources, viewer.directory())
}

fn check_users(viewer: &Viewer, ids: &[UserId]) -> Result<Vec<UserId>> {
    text::bounded_list("userIds", ids.len(), MAX_RECIPIENTS)?;
    Ok(lookup::find_users(viewer.directory(), "userIds", ids)?.iter().map(|user| user.id).collect())
}

fn check_groups(viewer: &Viewer, ids: &[GroupId]) -> Result<Vec<GroupId>> {
    text::bounded_list("groupIds", ids.len(), MAX_RECIPIENTS)?;
    Ok(lookup::find_groups(viewer.directory(), "groupIds", ids)?
        .iter()
        .map(|group| group.id)
        .collect())
}

async fn save_and_commit(mut tx: Tx, alert: Alert) -> Result<Alert> {
    // This is raw SQL because a data-modifying CTE clears the old recipients.
    let upsert = sql("WITH cleared AS (DELETE FROM alert_recipients WHERE tenant_id = $1 AND alert_id = $2)
         INSERT INTO alerts (tenant_id, id, template_id, name, name_key, event, conditions, created_by)
         VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
         ON CONFLICT (tenant_id, id) DO UPDATE
         SET (name, name_key, event, conditions) = ($4, $5, $6, excluded.conditions)")
    .bind(alert.id)
    .bind(alert.template)
    .bind(&alert.name.text)
    .bind(&alert.name.key)
    .bind(alert.event)
    .bind(Json(&alert.conditions))
    .bind(alert.created_by);
    tx.execute(upsert).await?;
    // This is raw SQL because it writes all the recipients from two arrays.
    let insert = sql("INSERT INTO alert_recipients (tenant_id, alert_id, user_id, group_id)
         SELECT $1, $2, unnest($3), NULL::uuid UNION ALL SELECT $1, $2, NULL, unnest($4)");
    tx.execute(insert.bind(alert.id).bind(&alert.users).bind(&alert.groups)).await?;
    let row = alerts::table.find((tx.tenant(), alert.id));
    let (created_at, updated_at) =
        tx.fetch_one(row.select((alerts::created_at, alerts::updated_at))).await?;
    tx.commit().await.map(|()| Alert { timestamps: Timestamps { created_at, updated_at }, ..alert })
}
