//! Making, listing and revoking the keys with which programs act as a user.

use chrono::{DateTime, Utc};
use diesel::dsl::count_star;
use diesel::pg::Pg;
use diesel::prelude::*;
use diesel::sql_types::{self, Bool};
use serde_json::json;
use strum::{EnumString, IntoStaticStr};
use uuid::Uuid;

use super::api_key_guard::not_for_api_keys;
use crate::access::{Directory, Privilege, User};
use crate::auth::api_keys::{hash, new_secret};
use crate::auth::{ApiKeyPurpose, Credential, Purposes, Viewer};
use crate::db::functions::{clock_now, pair};
use crate::db::schema::api_keys;
use crate::db::stored_as_text;
use crate::directory::audit::Event;
use crate::directory::{Change, audit, lookup};
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UserId, id_types};
use crate::support::paging::{Page, PageRequest};
use crate::support::text;

id_types!(ApiKeyId: ApiKeyTag);

const MAX_KEYS_OF_A_USER: i64 = 50;
const HINT_CHARS: usize = 4;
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

#[derive(Queryable, Selectable)]
#[diesel(table_name = api_keys)]
pub struct ApiKey {
    pub id: ApiKeyId,
    pub name: String,
    #[diesel(column_name = user_id)]
    pub user: UserId,
    pub created_by: UserId,
    pub created_with: Option<Origin>,
    pub purposes: Option<Vec<ApiKeyPurpose>>,
    pub hint: String,
    pub created_at: DateTime<Utc>,
    pub expires_at: Option<DateTime<Utc>>,
    pub last_used_at: Option<DateTime<Utc>>,
}

/// Returns the new key and its secret, which cannot be read again.
pub async fn create(
    viewer: &Viewer,
    user: UserId,
    name: &str,
    expires_at: Option<DateTime<Utc>>,
    only: Option<Purposes>,
) -> Result<(ApiKey, String)> {
    viewer.require_self_or_administrator(user)?;
    let origin = match viewer.credential() {
        Credential::Session(_) => Origin::Session,
        Credential::Server => Origin::CommandLineToken,
        Credential::Provider => Origin::ProviderToken,
        Credential::ApiKey(_) => return Err(not_for_api_keys()),
    };
    let name = text::name("name", name)?.text;
    let mut change = Change::begin_on_own_account(viewer).await?;
    change.viewer.require_self_or_administrator(user)?;
    let user = lookup::find_user(&change.directory(), "userId", user)?.clone();
    if !user.active {
        return Err(Error::bad_input("userId", format!("{} is not active.", user.name)));
    }
    if let Some(purposes) = only {
        check_limit(&change.directory(), &user, purposes)?;
    }
    let only: Option<Vec<&str>> = only.map(|only| only.iter().map(<&str>::from).collect());
    let tenant = viewer.tenant_id();
    let count_and_time = keys_of(tenant, Some(user.id)).select((count_star(), clock_now()));
    let (keys, now): (i64, DateTime<Utc>) = change.tx.fetch_one(count_and_time).await?;
    if keys >= MAX_KEYS_OF_A_USER {
        return Err(Error::limit(format!(
            "A user has at most {MAX_KEYS_OF_A_USER} API keys. Revoke one first."
        )));
    }
    if expires_at.is_some_and(|expires_at| expires_at <= now) {
        return Err(Error::bad_input("expiresAt", "expiresAt is in the past."));
    }

    let secret = new_secret(tenant);
    let insert = diesel::insert_into(api_keys::table).values((
        api_keys::tenant_id.eq(tenant),
        api_keys::id.eq(Uuid::new_v4()),
        api_keys::user_id.eq(user.id),
        api_keys::created_by.eq(viewer.id()),
        api_keys::name.eq(name),
        api_keys::secret_hash.eq(hash(&secret)),
        api_keys::hint.eq(&secret[secret.len() - HINT_CHARS..]),
        api_keys::expires_at.eq(expires_at),
        api_keys::created_with.eq(origin),
        api_keys::purposes.eq(&only),
    ));
    let key: ApiKey = change.tx.fetch_one(insert.returning(ApiKey::as_returning())).await?;
    let after = json!({
        "user": audit::user_reference(&user),
        "expiresAt": expires_at,
        "createdWith": origin.as_str(),
        "only": only,
    });
    change.audit(Event::new("api_key.created", key.id, &key.name).after(after)).await?;
    change.commit().await?;
    Ok((key, secret))
}

fn check_limit(directory: &Directory, user: &User, purposes: Purposes) -> Result<()> {
    if purposes.is_empty() {
        return Err(Error::bad_input(
            "only",
            "Name a purpose, or leave only out for a key with no limit.",
        ));
    }
    if !directory.access(user.id).is_some_and(|user| user.holds(Privilege::TenantAdministrator)) {
        let message =
            format!("A limited key requires a Tenant Administrator, and {} is not one.", user.name);
        return Err(Error::bad_input("only", message));
    }
    Ok(())
}

/// Deletes a key. Someone else's key is reported as not found, except to a Tenant Administrator.
pub async fn revoke(viewer: &Viewer, id: ApiKeyId) -> Result<()> {
    let mut change = Change::begin_on_own_account(viewer).await?;
    let tenant = viewer.tenant_id();
    let is_administrator = change.viewer.holds(Privilege::TenantAdministrator);
    let may_revoke = api_keys::user_id.eq(viewer.id()).or(is_administrator.into_sql::<Bool>());
    let delete = diesel::delete(api_keys::table.find((tenant, id)).filter(may_revoke))
        .returning((api_keys::name, api_keys::user_id));
    let deleted: Option<(String, UserId)> = change.tx.fetch_optional(delete).await?;
    let (name, user) = deleted.ok_or_else(|| Error::not_found("API key").at("id"))?;
    let before = json!({ "user": audit::user_reference(lookup::find_user(&change.directory(), "id", user)?) });
    change.audit(Event::new("api_key.revoked", id, &name).before(before)).await?;
    change.commit().await?;
    Ok(())
}

/// Returns those of the keys that are the viewer's, in no order. A Tenant Administrator gets anyone's.
pub async fn find_all(viewer: &Viewer, ids: Vec<ApiKeyId>) -> Result<Vec<ApiKey>> {
    let only_of = (!viewer.holds(Privilege::TenantAdministrator)).then_some(viewer.id());
    let keys = keys_of(viewer.tenant_id(), only_of).filter(api_keys::id.eq_any(ids));
    viewer.fetch_all(keys.select(ApiKey::as_select())).await
}

/// Lists one user's keys, or the tenant's if `user` is `None`, newest first.
/// Returns `None` if the user is unknown.
pub async fn list(
    viewer: &Viewer,
    user: Option<UserId>,
    request: PageRequest,
) -> Result<Option<Page<ApiKey>>> {
    if user != Some(viewer.id()) {
        viewer.require(Privilege::TenantAdministrator)?;
    }
    if user.is_some_and(|user| viewer.directory().user(user).is_none()) {
        return Ok(None);
    }
    let tenant = viewer.tenant_id();
    let mut page = keys_of(tenant, user)
        .select(ApiKey::as_select())
        .order((api_keys::created_at.desc(), api_keys::id.desc()))
        .limit(request.limit());
    if let Some((at, id)) = request.after::<(DateTime<Utc>, ApiKeyId)>(LIST)? {
        let cursor = pair::<sql_types::Timestamptz, sql_types::Uuid, _, _>(at, id);
        page = page.filter(pair(api_keys::created_at, api_keys::id).lt(cursor));
    }
    let mut tx = viewer.begin().await?;
    let keys: Vec<ApiKey> = tx.fetch_all(page).await?;
    let total = tx.fetch_one(keys_of(tenant, user).count()).await?;
    Ok(Some(request.page(LIST, keys, total, |key| (key.created_at, key.id))))
}

/// Selects one user's keys, or all of the tenant's if `user` is `None`.
fn keys_of(tenant: TenantId, user: Option<UserId>) -> api_keys::BoxedQuery<'static, Pg> {
    let keys = api_keys::table.filter(api_keys::tenant_id.eq(tenant)).into_boxed();
    match user {
        Some(user) => keys.filter(api_keys::user_id.eq(user)),
        None => keys,
    }
}
