//! The secret of an API key. It names its tenant, and is stored only as a hash.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::Services;
use super::{Credential, Viewer};
use crate::db::sql;
use crate::support::error::{Error, Result};
use crate::support::ids::{TenantId, UserId};

pub const PREFIX: &str = "bwk_";

pub fn new_secret(tenant: TenantId) -> String {
    let bytes = [tenant.uuid().as_bytes().as_slice(), &rand::random::<[u8; 32]>()].concat();
    format!("{PREFIX}{}", URL_SAFE_NO_PAD.encode(bytes))
}

/// 256 random bits cannot be guessed, so a fast hash is enough.
pub fn hash(secret: &str) -> Vec<u8> {
    Sha256::digest(secret).to_vec()
}

pub(super) async fn authenticate(services: &Services, secret: &str) -> Result<Viewer> {
    let refused = || Error::unauthenticated("The API key is unknown, revoked or expired.");
    let tenant = tenant_of(secret).ok_or_else(refused)?;
    // The time of last use may be lost, so a request need not wait for the disk, or for a standby that is away.
    let mut tx = services.db.begin(tenant).await?.with_setting("synchronous_commit = off");
    let find = sql("SELECT id, user_id, coalesce(last_used_at < clock_now() - interval '1 minute', true) FROM api_keys
                    WHERE tenant_id = $1 AND secret_hash = $2 AND (expires_at IS NULL OR expires_at > clock_now())");
    let (key, user, unused_lately): (Uuid, UserId, bool) =
        tx.optional(find.bind(hash(secret))).await?.ok_or_else(refused)?;
    if unused_lately {
        tx.execute(sql("UPDATE api_keys SET last_used_at = clock_now() WHERE tenant_id = $1 AND id = $2").bind(key))
            .await?;
    }
    tx.commit().await?;
    Ok(Viewer::load(services, tenant, user).await?.with_credential(Credential::ApiKey))
}

fn tenant_of(secret: &str) -> Option<TenantId> {
    let bytes = URL_SAFE_NO_PAD.decode(secret.strip_prefix(PREFIX)?).ok()?;
    Some(TenantId::from_uuid(Uuid::from_bytes(*bytes.first_chunk()?)))
}
