//! Tenants: what the operator does to them, and their own settings.

use diesel::{ExpressionMethods, QueryDsl};
use serde_json::{Value, json};

use super::audit::{self, Event};
use super::{Change, groups, memberships, units, users};
use crate::access::{Group, Privilege, Tenant};
use crate::auth::Services;
use crate::auth::{Operator, Viewer, passwords};
use crate::db::schema::tenants;
use crate::db::{FromRow, Row, Tx, sql};
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

const MAX_SLUG_CHARS: usize = 63;
const MAX_RETENTION_DAYS: i32 = 3_650;

pub struct NewTenant {
    pub slug: String,
    pub name: String,
    pub admin_name: String,
    pub admin_email: String,
    pub admin_password: String,
}

pub struct SettingsUpdate {
    pub name: Option<String>,
    pub time_zone: Option<String>,
    pub delivery_retention_days: Option<i32>,
}

impl FromRow for Tenant {
    fn from_row(row: Row) -> Result<Self> {
        serde_json::from_value(row.get(0)?).map_err(Error::internal)
    }
}

pub fn slug(raw: &str) -> Result<String> {
    let slug = raw.trim().to_ascii_lowercase();
    let is_plain = slug.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    if !is_plain || !(1..=MAX_SLUG_CHARS).contains(&slug.len()) || slug.starts_with('-') {
        let message =
            format!("A slug is 1 to {MAX_SLUG_CHARS} letters, digits and hyphens, and starts with no hyphen.");
        return Err(Error::bad_input("slug", message));
    }
    Ok(slug)
}

/// Asks nobody, because sign-in has no caller yet. Do not let the answer show.
pub async fn id_of_slug(services: &Services, raw: &str) -> Result<Option<TenantId>> {
    let Ok(slug) = slug(raw) else { return Ok(None) };
    let found =
        services.db.across_tenants().await?.optional(sql("SELECT id FROM tenants WHERE slug = $1").bind(slug)).await?;
    Ok(found.map(|(id,)| id))
}

/// By slug.
pub async fn list(operator: &Operator, request: PageRequest) -> Result<Page<Tenant>> {
    let after: String = request.after("tenants")?.unwrap_or_default();
    let mut tx = operator.services().db.across_tenants().await?;
    let page = sql("SELECT to_jsonb(tenants) FROM tenants WHERE slug > $1 ORDER BY slug LIMIT $2");
    let rows: Vec<Tenant> = tx.all(page.bind(after).bind(request.limit())).await?;
    let (total,) = tx.one(sql("SELECT count(*) FROM tenants")).await?;
    Ok(request.page("tenants", rows, total, |tenant| tenant.slug.clone()))
}

pub async fn create(operator: &Operator, new: NewTenant) -> Result<Tenant> {
    let (id, slug, name) = (TenantId::random(), slug(&new.slug)?, text::name("name", &new.name)?);
    let (admin_name, admin_email) =
        (text::name("adminName", &new.admin_name)?, text::email("adminEmail", &new.admin_email)?);
    let hash = passwords::hash("adminPassword", &new.admin_password).await?;

    let mut tx = operator.services().db.begin(id).await?;
    let row = (tenants::id.eq(id.uuid()), tenants::slug.eq(&slug), tenants::name.eq(&name.text));
    tx.execute(diesel::insert_into(tenants::table).values(row)).await.map_err(|error| {
        error.on_violation("tenants_slug", || Error::conflict(format!("The slug {slug} is taken.")).at("slug"))
    })?;
    let root = units::insert(&mut tx, id, None, &text::name("name", "Organization")?).await?;
    let mut group = Group::named("Administrators".to_owned(), text::fold("Administrators"));
    group.privileges = [Privilege::TenantAdministrator].into_iter().collect();
    groups::insert(&mut tx, id, &group).await?;
    let admin = users::blank(admin_name, admin_email, root);
    users::insert(&mut tx, id, &admin, Some(hash)).await?;
    memberships::insert(&mut tx, &[(admin.id, group.id)]).await?;

    let after = json!({ "slug": slug, "name": name.text, "administrator": users::named(&admin) });
    audit::record(&mut tx, None, Event::new("tenant.created", id, &name.text).after(after)).await?;
    let tenant = lock(&mut tx).await?;
    tx.commit().await?;
    Ok(tenant)
}

pub async fn set_suspended(operator: &Operator, id: TenantId, suspended: bool) -> Result<Tenant> {
    let mut tx = operator.services().db.begin(id).await?;
    let before = lock(&mut tx).await?;
    tx.execute(diesel::update(tenants::table.find(id.uuid())).set(tenants::suspended.eq(suspended))).await?;
    let event = Event::new(if suspended { "tenant.suspended" } else { "tenant.resumed" }, id, &before.name);
    let event = event.before(json!({ "suspended": before.suspended })).after(json!({ "suspended": suspended }));
    audit::record(&mut tx, None, event).await?;
    tx.commit().await?;
    Ok(Tenant { suspended, ..before })
}

/// The transaction's tenant, held against other writers.
pub async fn lock(tx: &mut Tx) -> Result<Tenant> {
    let tenant = tx.optional(sql("SELECT to_jsonb(tenants) FROM tenants WHERE id = $1 FOR NO KEY UPDATE")).await?;
    tenant.ok_or_else(|| Error::not_found("tenant").at("id"))
}

pub async fn update_settings(viewer: &Viewer, update: SettingsUpdate) -> Result<Tenant> {
    let mut change = Change::begin(viewer, Privilege::TenantAdministrator).await?;
    let before = change.directory().tenant.clone();
    let mut after = before.clone();
    if let Some(name) = update.name {
        after.name = text::name("name", &name)?.text;
    }
    if let Some(zone) = update.time_zone {
        after.time_zone = text::time_zone("timeZone", &zone)?.name().to_owned();
    }
    if let Some(days) = update.delivery_retention_days {
        if !(1..=MAX_RETENTION_DAYS).contains(&days) {
            let message = format!("Deliveries are kept for 1 to {MAX_RETENTION_DAYS} days.");
            return Err(Error::bad_input("deliveryRetentionDays", message));
        }
        after.delivery_retention_days = days;
    }

    let values = (
        tenants::name.eq(&after.name),
        tenants::time_zone.eq(&after.time_zone),
        tenants::delivery_retention_days.eq(after.delivery_retention_days),
    );
    change.tx.execute(diesel::update(tenants::table.find(before.id.uuid())).set(values)).await?;
    change
        .audit(Event::new("settings.updated", before.id, &after.name).before(settings(&before)).after(settings(&after)))
        .await?;
    Ok(change.commit().await?.tenant.clone())
}

fn settings(tenant: &Tenant) -> Value {
    json!({ "name": tenant.name, "timeZone": tenant.time_zone, "deliveryRetentionDays": tenant.delivery_retention_days })
}
