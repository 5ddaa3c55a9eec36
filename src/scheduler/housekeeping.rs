//! Deleting what has outlived its use. Every server does it, and a server skips a tenant that another is tidying.

use futures_util::future::BoxFuture;

use super::retention;
use crate::auth::Services;
use crate::db::{Tx, sql};
use crate::files::uploads;
use crate::support::error::Result;
use crate::support::ids::TenantId;
use crate::{mail, notifications, sign_in};

/// Tidies one tenant, in one transaction.
type CleanupTask = for<'a> fn(&'a mut Tx) -> BoxFuture<'a, Result<()>>;

const CHORES: &[(&str, CleanupTask)] = &[
    ("mail", |tx| Box::pin(mail::purge_expired(tx))),
    ("notifications", |tx| Box::pin(notifications::purge_expired(tx))),
    ("sessions and links", |tx| Box::pin(sign_in::purge_expired(tx))),
    ("uploads", |tx| Box::pin(uploads::purge_expired(tx))),
];

pub async fn tidy_all_tenants(services: &Services) -> Result<()> {
    let tenants: Vec<(TenantId,)> = services.db.across_tenants().await?.all(sql("SELECT id FROM tenants")).await?;
    for (tenant,) in tenants {
        let note = |chore: &str, outcome: Result<()>| {
            if let Err(error) = outcome {
                tracing::warn!(%tenant, chore, cause = error.message, "a housekeeping chore failed");
            }
        };
        note("deliveries", delete_expired_runs(services, tenant).await);
        for (name, chore) in CHORES {
            note(name, do_chore(services, tenant, *chore).await);
        }
    }
    sign_in::tidy_throttles(services).await
}

async fn do_chore(services: &Services, tenant: TenantId, chore: CleanupTask) -> Result<()> {
    let mut tx = services.db.begin(tenant).await?;
    let (ours,) = tx.one(sql("SELECT pg_try_advisory_xact_lock(hashtext('housekeeping'), hashtext($1::text))")).await?;
    if ours {
        chore(&mut tx).await?;
    }
    tx.commit().await
}

/// In many short transactions, as a shortened retention period can free gigabytes.
async fn delete_expired_runs(services: &Services, tenant: TenantId) -> Result<()> {
    loop {
        let mut tx = services.db.begin(tenant).await?;
        let more = retention::delete_some_expired(&mut tx).await?;
        tx.commit().await?;
        if !more {
            return Ok(());
        }
    }
}
