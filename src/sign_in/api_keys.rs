//! Making, listing and revoking the keys with which programs act as a user.

use chrono::{DateTime, Utc};
use serde_json::json;
use strum::{EnumString, IntoStaticStr};

use crate::access::Privilege;
use crate::auth::{Credential, Viewer, api_keys};
use crate::db::{FromRow, Row, sql, stored_as_text};
use crate::directory::audit::Event;
use crate::directory::{Change, users};
use crate::support::error::{Error, Result};
use crate::support::ids::{UserId, id_types};
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

id_types!(ApiKeyId: ApiKeyTag);

const MAX_KEYS_OF_A_USER: i64 = 50;
const HINT_CHARS: usize = 4;
const COLUMNS: &str = "id, name, user_id, created_by, created_with, hint, created_at, expires_at, last_used_at";
const LIST: &str = "api keys";

/// How a key's maker had signed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Origin {
    Session,
    CommandLineToken,
    ProviderToken,
}

stored_as_text!(Origin);

pub struct ApiKey {
    pub id: ApiKeyId,
    pub name: String,
    pub user: UserId,
    pub created_by: UserId,
    pub created_with: Option<Origin>,
    pub hint: String,
    pub created_at: DateTime<Utc>,
    pub expires_at: Option<DateTime<Utc>>,
    pub last_used_at: Option<DateTime<Utc>>,
}

impl FromRow for ApiKey {
    fn from_row(row: Row) -> Result<Self> {
        let (id, name, user, created_by, created_with, hint, created_at, expires_at, last_used_at) =
            FromRow::from_row(row)?;
        Ok(Self { id, name, user, created_by, created_with, hint, created_at, expires_at, last_used_at })
    }
}

/// Gives the key and its secret, which cannot be read again.
pub async fn create(
    viewer: &Viewer,
    user: UserId,
    name: &str,
    expires_at: Option<DateTime<Utc>>,
) -> Result<(ApiKey, String)> {
    viewer.require_self_or_administrator(user)?;
    let origin = match viewer.credential() {
        Credential::Session(_) => Origin::Session,
        Credential::Server => Origin::CommandLineToken,
        Credential::Provider => Origin::ProviderToken,
        Credential::ApiKey => return Err(super::not_for_api_keys()),
    };
    let name = text::name("name", name)?.text;
    let mut change = Change::begin_on_own_account(viewer).await?;
    change.viewer.require_self_or_administrator(user)?;
    let user = users::find(&change.directory(), "userId", user)?.clone();
    if !user.active {
        return Err(Error::bad_input("userId", format!("{} is not active.", user.name)));
    }
    let state = sql("SELECT count(*), clock_now() FROM api_keys WHERE tenant_id = $1 AND user_id = $2");
    let (keys, now): (i64, DateTime<Utc>) = change.tx.one(state.bind(user.id)).await?;
    if keys >= MAX_KEYS_OF_A_USER {
        return Err(Error::limit(format!("A user has at most {MAX_KEYS_OF_A_USER} API keys. Revoke one first.")));
    }
    if expires_at.is_some_and(|expires_at| expires_at <= now) {
        return Err(Error::bad_input("expiresAt", "expiresAt is in the past."));
    }

    let secret = api_keys::new_secret(viewer.tenant_id());
    let insert = sql(format!(
        "INSERT INTO api_keys (tenant_id, id, user_id, created_by, name, secret_hash, hint, expires_at, created_with)
         VALUES ($1, gen_random_uuid(), $2, $3, $4, $5, $6, $7, $8) RETURNING {COLUMNS}"
    ));
    let insert = insert.bind(user.id).bind(viewer.id()).bind(name).bind(api_keys::hash(&secret));
    let insert = insert.bind(&secret[secret.len() - HINT_CHARS..]).bind(expires_at).bind(origin);
    let key: ApiKey = change.tx.one(insert).await?;
    let after = json!({ "user": users::named(&user), "expiresAt": expires_at, "createdWith": origin.as_str() });
    change.audit(Event::new("api_key.created", key.id, &key.name).after(after)).await?;
    change.commit().await?;
    Ok((key, secret))
}

/// Someone else's key does not exist for anyone but a Tenant Administrator.
pub async fn revoke(viewer: &Viewer, id: ApiKeyId) -> Result<()> {
    let mut change = Change::begin_on_own_account(viewer).await?;
    let delete =
        sql("DELETE FROM api_keys WHERE tenant_id = $1 AND id = $2 AND (user_id = $3 OR $4) RETURNING name, user_id");
    let delete = delete.bind(id).bind(viewer.id()).bind(change.viewer.holds(Privilege::TenantAdministrator));
    let (name, user): (String, UserId) =
        change.tx.optional(delete).await?.ok_or_else(|| Error::not_found("API key").at("id"))?;
    // Announced as a change of the tenant, on which every server looks again at its open subscriptions.
    change.tx.execute(sql("UPDATE tenants SET version = version + 1 WHERE id = $1")).await?;
    let before = json!({ "user": users::named(users::find(&change.directory(), "id", user)?) });
    change.audit(Event::new("api_key.revoked", id, &name).before(before)).await?;
    change.commit().await?;
    Ok(())
}

/// One user's keys or, with no user, the tenant's. Newest first; nothing for an unknown user.
pub async fn list(viewer: &Viewer, user: Option<UserId>, request: PageRequest) -> Result<Option<Page<ApiKey>>> {
    const MATCHING: &str = "FROM api_keys WHERE tenant_id = $1 AND ($2 IS NULL OR user_id = $2)";
    if user != Some(viewer.id()) {
        viewer.require(Privilege::TenantAdministrator)?;
    }
    if user.is_some_and(|user| viewer.directory().user(user).is_none()) {
        return Ok(None);
    }
    let (at, id) = request.after::<(DateTime<Utc>, ApiKeyId)>(LIST)?.unzip();
    let mut tx = viewer.begin().await?.with_setting("plan_cache_mode = force_custom_plan");
    let page = sql(format!(
        "SELECT {COLUMNS} {MATCHING} AND ($3 IS NULL OR (created_at, id) < ($3, $4))
         ORDER BY created_at DESC, id DESC LIMIT $5"
    ));
    let keys: Vec<ApiKey> = tx.all(page.bind(user).bind(at).bind(id).bind(request.limit())).await?;
    let (total,) = tx.one(sql(format!("SELECT count(*) {MATCHING}")).bind(user)).await?;
    Ok(Some(request.page(LIST, keys, total, |key| (key.created_at, key.id))))
}
