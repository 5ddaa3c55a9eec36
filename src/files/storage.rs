//! Measures how much a tenant stores, and enforces its quota.

use diesel::dsl::{count_star, sum};
use diesel::prelude::*;
use diesel::sql_types::{Nullable, Numeric};
use serde_json::json;
use strum::{EnumString, IntoStaticStr};

use crate::access::{Privilege, Tenant};
use crate::auth::{Operator, Viewer};
use crate::db::functions::literal;
use crate::db::schema::{self, data_sources, files};
use crate::db::{Tx, sql, stored_as_text};
use crate::directory::audit::{self, Event};
use crate::directory::tenants;
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;

/// This is the largest whole number that a GraphQL Float holds exactly.
const MAX_QUOTA_BYTES: f64 = (1u64 << 53) as f64;

define_sql_function! {
    /// Converts to `bigint`. PostgreSQL returns the sum of a `bigint` column as `numeric`.
    #[sql_name = "int8"]
    fn to_bigint(value: Nullable<Numeric>) -> Nullable<BigInt>;
}

/// A kind of thing that takes up storage. The first three are the kinds of files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum StorageKind {
    Attachment,
    Upload,
    Delivery,
    DataSource,
}

stored_as_text!(StorageKind);

pub struct Usage {
    pub kind: StorageKind,
    pub count: i64,
    pub bytes: i64,
}

#[derive(Queryable)]
struct UsageRow {
    kind: StorageKind,
    count: i64,
    bytes: Option<i64>,
}

/// Returns the usage of every kind, including those that take up no space.
pub async fn usage(viewer: &Viewer) -> Result<Vec<Usage>> {
    use StorageKind::{Attachment, DataSource, Delivery, Upload};
    viewer.require(Privilege::TenantAdministrator)?;
    let file_columns = (files::kind, count_star(), to_bigint(sum(files::size)));
    let own_files = files::table.filter(files::tenant_id.eq(viewer.tenant_id()));
    let of_files = own_files.group_by(files::kind).select(file_columns);
    let source_columns = (literal(DataSource), count_star(), to_bigint(sum(data_sources::size)));
    let own_sources = data_sources::table.filter(data_sources::tenant_id.eq(viewer.tenant_id()));
    let of_data_sources = own_sources.select(source_columns);
    let rows: Vec<UsageRow> = viewer.fetch_all(of_files.union_all(of_data_sources)).await?;
    let usage = |kind| match rows.iter().find(|row| row.kind == kind) {
        Some(row) => Usage { kind, count: row.count, bytes: row.bytes.unwrap_or(0) },
        None => Usage { kind, count: 0, bytes: 0 },
    };
    Ok([Attachment, Upload, Delivery, DataSource].map(usage).into())
}

/// Fails if `bytes` more would exceed the quota. It takes no lock, so concurrent writers may exceed
/// it together.
pub async fn require_room(tx: &mut Tx, bytes: i64) -> Result<()> {
    // This is raw SQL because the plan matters: the CASE spares a tenant with no quota both sums.
    let exceeded = sql("SELECT quota_bytes FROM tenants WHERE id = $1 AND CASE WHEN quota_bytes IS NOT NULL THEN
            quota_bytes < $2 + (SELECT coalesce(sum(size), 0) FROM files WHERE tenant_id = $1)
                             + (SELECT coalesce(sum(size), 0) FROM data_sources WHERE tenant_id = $1) END");
    if tx.execute(exceeded.bind(bytes)).await? > 0 {
        return Err(Error::limit(
            "The tenant's storage quota has no room for this. Tell an administrator.",
        ));
    }
    Ok(())
}

/// Commits what `tx` stored if it fits. Writers queue on a lock for this last step alone, so the
/// quota is exact.
pub async fn commit_within_quota(mut tx: Tx) -> Result<()> {
    // This is raw SQL because Diesel has no type for `void`, which the locking function returns.
    let lock_if_limited = sql("
        SELECT pg_advisory_xact_lock(hashtext('storage'), hashtext(id::text))::text
        FROM tenants WHERE id = $1 AND quota_bytes IS NOT NULL");
    if tx.execute(lock_if_limited).await? > 0 {
        require_room(&mut tx, 0).await?;
    }
    tx.commit().await
}

/// Sets or removes a tenant's quota. A quota below the current usage deletes no files, and only
/// refuses new ones.
pub async fn set_quota(
    operator: &Operator,
    tenant: TenantId,
    bytes: Option<f64>,
) -> Result<Tenant> {
    if bytes.is_some_and(|bytes| bytes.fract() != 0.0 || !(0.0..=MAX_QUOTA_BYTES).contains(&bytes))
    {
        return Err(Error::bad_input(
            "quotaBytes",
            "A quota is a whole number of bytes, from 0 to 2^53.",
        ));
    }
    let quota_bytes = bytes.map(|bytes| bytes as i64);
    let mut tx = operator.services().db.begin(tenant).await?;
    let before = tenants::lock(&mut tx).await.map_err(|error| error.at("tenantId"))?;
    let update = diesel::update(schema::tenants::table.find(tenant));
    tx.execute(update.set(schema::tenants::quota_bytes.eq(quota_bytes))).await?;
    let event = Event::new("tenant.quota_set", tenant, &before.name)
        .before(json!({ "quotaBytes": before.quota_bytes }))
        .after(json!({ "quotaBytes": quota_bytes }));
    audit::record(&mut tx, None, event).await?;
    let after = tenants::lock(&mut tx).await?;
    tx.commit().await.map(|()| after)
}
