//! Deletes a tenant for good.

use diesel::prelude::*;
use diesel_async::SimpleAsyncConnection;

use super::catalog::{Catalog, quoted};
use crate::auth::Operator;
use crate::db::{Db, Tx, one_off_sql, schema};
use crate::directory::tenants;
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;

/// No statement can delete from the audit log. It goes with the tenant's own row, as must all that
/// it refers to.
const LEFT_TO_THE_CASCADE: [&str; 3] = ["audit_events", "users", "units"];
const ROWS_WORTH_VACUUMING: usize = 2_000;

/// Suspends a tenant and deletes it. `slug` must be the tenant's, as a confirmation.
pub async fn delete(operator: &Operator, tenant: TenantId, slug: &str) -> Result<()> {
    let db = &operator.services().db;
    let query = schema::tenants::table.find(tenant).select(schema::tenants::slug);
    let found: Vec<String> = db.fetch_all(tenant, query).await?;
    let actual = found.first().ok_or_else(|| Error::not_found("tenant").at("id"))?;
    if tenants::slug(slug).ok().as_ref() != Some(actual) {
        return Err(Error::bad_input(
            "slug",
            "That is not this tenant's slug, so nothing was deleted.",
        ));
    }
    // The suspension is committed first. It closes subscriptions, and stops the writes that would
    // keep getting in the deletion's way.
    tenants::set_suspended(operator, tenant, true).await?;

    // The work has a task of its own, so that it goes on when the caller stops waiting.
    tokio::spawn(erase(db.clone(), tenant)).await.map_err(Error::internal)?
}

async fn erase(db: Db, tenant: TenantId) -> Result<()> {
    let mut tx = begin(&db, tenant).await?;
    let catalog = Catalog::read(&mut tx).await?;
    // Derived tables go last, as deleting from the others writes to them.
    let (derived, others): (Vec<_>, Vec<_>) =
        catalog.tables.iter().rev().partition(|table| table.is_derived());
    let tables = others.into_iter().chain(derived);
    for table in tables.filter(|table| !LEFT_TO_THE_CASCADE.contains(&table.name.as_str())) {
        let name = quoted(&table.name);
        let deleted =
            tx.execute(one_off_sql(format!("DELETE FROM {name} WHERE tenant_id = $1"))).await?;
        // Not every foreign key has an index, so each user or template deleted later would be
        // checked against all these dead rows. Clearing them away keeps the whole job linear.
        if deleted >= ROWS_WORTH_VACUUMING {
            tx.commit().await?;
            db.connect().await?.batch_execute(&format!("VACUUM (INDEX_CLEANUP ON) {name}")).await?;
            tx = begin(&db, tenant).await?;
        }
    }
    tx.execute(diesel::delete(schema::tenants::table.find(tenant))).await?;
    tx.commit().await?;
    // The tenant's audit log is gone, so this line is the only record.
    tracing::info!(%tenant, "deleted a tenant");
    Ok(())
}

async fn begin(db: &Db, tenant: TenantId) -> Result<Tx> {
    // The statistics still count this tenant's rows, so each foreign-key check would scan all the
    // other tenants'.
    let mut tx = db.begin(tenant).await?.with_setting("enable_seqscan = off");
    tenants::lock(&mut tx).await?;
    Ok(tx)
}
