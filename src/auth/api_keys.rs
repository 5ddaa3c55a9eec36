//! The secret of an API key. It names its tenant, and is stored only as a hash.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::{DateTime, TimeDelta, Utc};
use diesel::prelude::*;
use quick_cache::sync::Cache;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::directories::Version;
use super::{ApiKeyPurpose, Credential, Services, Viewer};
use crate::db::functions::clock_now;
use crate::db::schema::api_keys;
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UserId};

pub const PREFIX: &str = "bwk_";

/// A key's time of last use is written at most this often.
const LAST_USE_PRECISION: TimeDelta = TimeDelta::minutes(1);
const MAX_RECENT_KEYS: usize = 10_000;

#[derive(Queryable)]
struct KeyRow {
    id: Uuid,
    user_id: UserId,
    purposes: Option<Vec<ApiKeyPurpose>>,
    expires_at: Option<DateTime<Utc>>,
    last_used_at: Option<DateTime<Utc>>,
    now: DateTime<Utc>,
}

#[derive(Clone, Copy)]
struct ValidKey {
    user: UserId,
    credential: Credential,
    /// At this time the key expires, or its use must be recorded again.
    until: DateTime<Utc>,
}

/// Keys by their hashes, each with the tenant's version at which it was valid. A trigger raises that version when
/// a key is deleted or changed, so while it stands, a request with the key needs no query of its own.
struct RecentKeys(Cache<Vec<u8>, (Version, ValidKey)>);

impl Default for RecentKeys {
    fn default() -> Self {
        Self(Cache::new(MAX_RECENT_KEYS))
    }
}

pub fn new_secret(tenant: TenantId) -> String {
    let bytes = [tenant.uuid().as_bytes().as_slice(), &rand::random::<[u8; 32]>()].concat();
    format!("{PREFIX}{}", URL_SAFE_NO_PAD.encode(bytes))
}

/// Returns the hash to store. 256 random bits cannot be guessed, so a fast hash is enough.
pub fn hash(secret: &str) -> Vec<u8> {
    Sha256::digest(secret).to_vec()
}

pub(super) async fn authenticate(services: &Services, secret: &str) -> Result<Viewer> {
    let tenant = tenant_of(secret).ok_or_else(refused)?;
    let (hash, recent) = (hash(secret), services.cache::<RecentKeys>());
    // This version was committed before the key is read below, so a revocation after that read gives a higher one.
    let version = services.directories.cached(tenant).map(|directory| Version::of(&directory));
    if let Some((_, key)) = recent.0.get(&hash).filter(|(known, _)| Some(*known) == version)
        && let Some((directory, now)) = services.directories.current_with_time(tenant).await?
        && Some(Version::of(&directory)) == version
        && now < key.until
    {
        return Ok(Viewer::within(services, directory, key.user)?.with_credential(key.credential));
    }
    let key = Box::pin(read(services, tenant, &hash)).await?;
    if let Some(version) = version {
        recent.0.insert(hash, (version, key));
    }
    Ok(Viewer::load(services, tenant, key.user).await?.with_credential(key.credential))
}

/// Finds a key that has not expired, and records its use.
async fn read(services: &Services, tenant: TenantId, hash: &[u8]) -> Result<ValidKey> {
    // The time of last use may be lost, so a request need not wait for the disk, or for a standby
    // that is away.
    let mut tx = services.db.begin(tenant).await?.with_setting("synchronous_commit = off");
    let query = api_keys::table
        .filter(api_keys::tenant_id.eq(tenant))
        .filter(api_keys::secret_hash.eq(hash))
        .filter(api_keys::expires_at.is_null().or(api_keys::expires_at.gt(clock_now().nullable())))
        .select((
            api_keys::id,
            api_keys::user_id,
            api_keys::purposes,
            api_keys::expires_at,
            api_keys::last_used_at,
            clock_now(),
        ));
    let row: KeyRow = tx.fetch_optional(query).await?.ok_or_else(refused)?;
    let recent_use = row.last_used_at.filter(|at| row.now < *at + LAST_USE_PRECISION);
    if recent_use.is_none() {
        let update = diesel::update(api_keys::table.find((tenant, row.id)));
        tx.execute(update.set(api_keys::last_used_at.eq(clock_now().nullable()))).await?;
    }
    tx.commit().await?;
    let next_record = recent_use.unwrap_or(row.now) + LAST_USE_PRECISION;
    Ok(ValidKey {
        user: row.user_id,
        credential: Credential::ApiKey(row.purposes.map(FromIterator::from_iter)),
        until: row.expires_at.map_or(next_record, |end| end.min(next_record)),
    })
}

fn refused() -> Error {
    Error::unauthenticated("The API key is unknown, revoked or expired.")
}

fn tenant_of(secret: &str) -> Option<TenantId> {
    let bytes = URL_SAFE_NO_PAD.decode(secret.strip_prefix(PREFIX)?).ok()?;
    Some(TenantId::from_uuid(Uuid::from_bytes(*bytes.first_chunk()?)))
}
