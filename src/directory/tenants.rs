//! Tenants: what the operator does to them, and their own settings.

use chrono::{DateTime, Utc, Weekday};
use diesel::prelude::*;
use serde_json::{Value, json};

use super::audit::{self, Event};
use super::{Change, groups, memberships, units, users};
use crate::access::{Group, Privilege, Tenant};
use crate::auth::{Operator, Services, Viewer, passwords};
use crate::db::Tx;
use crate::db::schema::tenants;
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;
use crate::support::paging::{Page, PageRequest};
use crate::support::text;
use crate::support::timestamps::Timestamps;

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
    pub first_day_of_week: Option<Weekday>,
    pub delivery_retention_days: Option<i32>,
}

/// The stored form of a `Tenant`, which is defined in a module that knows no database.
#[derive(Queryable, Selectable)]
#[diesel(table_name = tenants)]
struct TenantRow {
    id: TenantId,
    slug: String,
    name: String,
    time_zone: String,
    first_day_of_week: String,
    suspended: bool,
    delivery_retention_days: i32,
    quota_bytes: Option<i64>,
    version: i64,
    created_at: Option<DateTime<Utc>>,
    updated_at: Option<DateTime<Utc>>,
}

impl From<TenantRow> for Tenant {
    fn from(row: TenantRow) -> Self {
        Self {
            id: row.id,
            slug: row.slug,
            name: row.name,
            time_zone: row.time_zone,
            first_day_of_week: row.first_day_of_week.parse().unwrap_or(Weekday::Mon),
            suspended: row.suspended,
            delivery_retention_days: row.delivery_retention_days,
            quota_bytes: row.quota_bytes,
            version: row.version,
            timestamps: Timestamps { created_at: row.created_at, updated_at: row.updated_at },
        }
    }
}

/// Checks a slug, and returns it trimmed and in lower case.
pub fn slug(raw: &str) -> Result<String> {
    let slug = raw.trim().to_ascii_lowercase();
    let is_plain = slug.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    if !is_plain || !(1..=MAX_SLUG_CHARS).contains(&slug.len()) || slug.starts_with('-') {
        let message = format!(
            "A slug is 1 to {MAX_SLUG_CHARS} letters, digits and hyphens, and starts with no hyphen."
        );
        return Err(Error::bad_input("slug", message));
    }
    Ok(slug)
}

/// Finds a tenant without any permission check, because sign-in has no caller yet. Do not reveal
/// the result to a client.
pub async fn id_of_slug(services: &Services, raw: &str) -> Result<Option<TenantId>> {
    let Ok(slug) = slug(raw) else { return Ok(None) };
    let query = tenants::table.filter(tenants::slug.eq(slug)).select(tenants::id);
    services.db.across_tenants().await?.fetch_optional(query).await
}

/// Returns those of the tenants that exist, in no order.
pub async fn find_all(operator: &Operator, ids: &[TenantId]) -> Result<Vec<Tenant>> {
    let query = tenants::table.filter(tenants::id.eq_any(ids)).select(TenantRow::as_select());
    let rows: Vec<TenantRow> =
        operator.services().db.across_tenants().await?.fetch_all(query).await?;
    Ok(rows.into_iter().map(Tenant::from).collect())
}

/// Lists all tenants by slug.
pub async fn list(operator: &Operator, request: PageRequest) -> Result<Page<Tenant>> {
    let after: String = request.after("tenants")?.unwrap_or_default();
    let mut tx = operator.services().db.across_tenants().await?;
    let page = tenants::table
        .filter(tenants::slug.gt(after))
        .select(TenantRow::as_select())
        .order(tenants::slug)
        .limit(request.limit());
    let rows: Vec<TenantRow> = tx.fetch_all(page).await?;
    let total = tx.fetch_one(tenants::table.count()).await?;
    Ok(request.page("tenants", rows, total, |tenant| tenant.slug.clone()).map(Tenant::from))
}

pub async fn create(operator: &Operator, new: NewTenant) -> Result<Tenant> {
    let (id, slug, name) = (TenantId::random(), slug(&new.slug)?, text::name("name", &new.name)?);
    let admin_name = text::name("adminName", &new.admin_name)?;
    let admin_email = text::email("adminEmail", &new.admin_email)?;
    let hash = passwords::hash("adminPassword", &new.admin_password).await?;

    let mut tx = operator.services().db.begin(id).await?;
    let row = (tenants::id.eq(id), tenants::slug.eq(&slug), tenants::name.eq(&name.text));
    tx.execute(diesel::insert_into(tenants::table).values(row)).await.map_err(|error| {
        error.on_violation("tenants_slug", || {
            Error::conflict(format!("The slug {slug} is taken.")).at("slug")
        })
    })?;
    let root = units::insert(&mut tx, None, &text::name("name", "Organization")?).await?;
    let mut group = Group::named("Administrators".to_owned(), text::fold("Administrators"));
    group.privileges = [Privilege::TenantAdministrator].into_iter().collect();
    groups::insert(&mut tx, &group).await?;
    let admin = users::with_defaults(admin_name, admin_email, root);
    users::insert(&mut tx, &admin, Some(hash)).await?;
    memberships::insert(&mut tx, &[(admin.id, group.id)]).await?;

    let after =
        json!({ "slug": slug, "name": name.text, "administrator": audit::user_reference(&admin) });
    audit::record(&mut tx, None, Event::new("tenant.created", id, &name.text).after(after)).await?;
    let tenant = lock(&mut tx).await?;
    tx.commit().await?;
    Ok(tenant)
}

pub async fn set_suspended(operator: &Operator, id: TenantId, suspended: bool) -> Result<Tenant> {
    let mut tx = operator.services().db.begin(id).await?;
    let before = lock(&mut tx).await?;
    tx.execute(diesel::update(tenants::table.find(id)).set(tenants::suspended.eq(suspended)))
        .await?;
    let action = if suspended { "tenant.suspended" } else { "tenant.resumed" };
    let event = Event::new(action, id, &before.name)
        .before(json!({ "suspended": before.suspended }))
        .after(json!({ "suspended": suspended }));
    audit::record(&mut tx, None, event).await?;
    let after = lock(&mut tx).await?;
    tx.commit().await.map(|()| after)
}

/// Locks the transaction's tenant against other writers, and returns it.
pub async fn lock(tx: &mut Tx) -> Result<Tenant> {
    let query = tenants::table.find(tx.tenant()).select(TenantRow::as_select()).for_no_key_update();
    let row: Option<TenantRow> = tx.fetch_optional(query).await?;
    row.map(Tenant::from).ok_or_else(|| Error::not_found("tenant").at("id"))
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
    after.first_day_of_week = update.first_day_of_week.unwrap_or(before.first_day_of_week);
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
        tenants::first_day_of_week.eq(weekday_name(after.first_day_of_week)),
        tenants::delivery_retention_days.eq(after.delivery_retention_days),
    );
    change.tx.execute(diesel::update(tenants::table.find(before.id)).set(values)).await?;
    let event = Event::new("settings.updated", before.id, &after.name);
    change.audit(event.before(settings_json(&before)).after(settings_json(&after))).await?;
    Ok(change.commit().await?.tenant.clone())
}

fn settings_json(tenant: &Tenant) -> Value {
    json!({
        "name": tenant.name,
        "timeZone": tenant.time_zone,
        "firstDayOfWeek": weekday_name(tenant.first_day_of_week),
        "deliveryRetentionDays": tenant.delivery_retention_days,
    })
}

fn weekday_name(day: Weekday) -> &'static str {
    let names = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];
    names[day.num_days_from_monday() as usize]
}
