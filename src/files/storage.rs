//! How much a tenant stores, and the quota on it.

use serde_json::json;
use strum::{EnumString, IntoStaticStr};

use crate::access::{Privilege, Tenant};
use crate::auth::{Operator, Viewer};
use crate::db::{Tx, sql, stored_as_text};
use crate::directory::audit::{self, Event};
use crate::directory::tenants;
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;

/// The largest whole number that a GraphQL Float holds exactly.
const MAX_QUOTA_BYTES: f64 = (1u64 << 53) as f64;

/// What takes up storage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, async_graphql::Enum, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum StorageKind {
    /// Files in the answers of forms.
    Attachment,
    /// Files that were uploaded and not used yet.
    Upload,
    /// The files of scheduled reports.
    Delivery,
    /// The text in data sources.
    DataSource,
}
stored_as_text!(StorageKind);

pub struct Usage {
    pub kind: StorageKind,
    pub count: i64,
    pub bytes: i64,
}

/// Every kind, used or not.
pub async fn usage(viewer: &Viewer) -> Result<Vec<Usage>> {
    use StorageKind::{Attachment, DataSource, Delivery, Upload};
    viewer.require(Privilege::TenantAdministrator)?;
    let select = sql("SELECT kind, count(*), sum(size)::bigint FROM files WHERE tenant_id = $1 GROUP BY kind
        UNION ALL SELECT 'DATA_SOURCE', count(*), coalesce(sum(size), 0)::bigint FROM data_sources WHERE tenant_id = $1");
    let rows: Vec<(StorageKind, i64, i64)> = viewer.read(select).await?;
    let usage = |kind| {
        let (_, count, bytes) = rows.iter().copied().find(|row| row.0 == kind).unwrap_or((kind, 0, 0));
        Usage { kind, count, bytes }
    };
    Ok([Attachment, Upload, Delivery, DataSource].map(usage).into())
}

/// Refuses if `bytes` more would pass the quota. It takes no lock, so writers that race may pass it together.
pub async fn require_room(tx: &mut Tx, bytes: i64) -> Result<()> {
    let exceeded = sql("SELECT quota_bytes FROM tenants WHERE id = $1 AND CASE WHEN quota_bytes IS NOT NULL THEN
            quota_bytes < $2 + (SELECT coalesce(sum(size), 0) FROM files WHERE tenant_id = $1)
                             + (SELECT coalesce(sum(size), 0) FROM data_sources WHERE tenant_id = $1) END");
    match tx.optional::<(i64,)>(exceeded.bind(bytes)).await? {
        Some(_) => Err(Error::limit("The tenant's storage quota has no room for this. Tell an administrator.")),
        None => Ok(()),
    }
}

/// Commits what `tx` stored if it fits. Writers take turns for this last step alone, so the quota is exact.
pub async fn commit_within_quota(mut tx: Tx) -> Result<()> {
    let take_turn = sql("SELECT pg_advisory_xact_lock(hashtext('storage'), hashtext(id::text))::text
                         FROM tenants WHERE id = $1 AND quota_bytes IS NOT NULL");
    if tx.execute(take_turn).await? > 0 {
        require_room(&mut tx, 0).await?;
    }
    tx.commit().await
}

/// A quota below the present usage deletes nothing; it only refuses more.
pub async fn set_quota(operator: &Operator, tenant: TenantId, bytes: Option<f64>) -> Result<Tenant> {
    if bytes.is_some_and(|bytes| bytes.fract() != 0.0 || !(0.0..=MAX_QUOTA_BYTES).contains(&bytes)) {
        return Err(Error::bad_input("quotaBytes", "A quota is a whole number of bytes, from 0 to 2^53."));
    }
    let quota_bytes = bytes.map(|bytes| bytes as i64);
    let mut tx = operator.services().db.begin(tenant).await?;
    let before = tenants::lock(&mut tx).await.map_err(|error| error.at("tenantId"))?;
    tx.execute(sql("UPDATE tenants SET quota_bytes = $2 WHERE id = $1").bind(quota_bytes)).await?;
    let event =
        Event::new("tenant.quota_set", tenant, &before.name).before(json!({ "quotaBytes": before.quota_bytes }));
    audit::record(&mut tx, None, event.after(json!({ "quotaBytes": quota_bytes }))).await?;
    tx.commit().await?;
    Ok(Tenant { quota_bytes, ..before })
}
