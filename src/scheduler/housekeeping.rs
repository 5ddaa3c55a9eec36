//! Deleting what has outlived its use. Every server does it, and a server skips a tenant that another is tidying.

use futures_util::future::BoxFuture;

use super::retention;
use crate::app::App;
use crate::db::{Tx, sql};
use crate::error::Result;
use crate::files::uploads;
use crate::ids::TenantId;
use crate::{mail, notifications, sign_in};

/// Tidies one tenant, in one transaction.
type Chore = for<'a> fn(&'a mut Tx) -> BoxFuture<'a, Result<()>>;

const CHORES: &[(&str, Chore)] = &[
    ("mail", |tx| Box::pin(mail::tidy(tx))),
    ("notifications", |tx| Box::pin(notifications::tidy(tx))),
    ("sessions and links", |tx| Box::pin(sign_in::tidy(tx))),
    ("uploads", |tx| Box::pin(uploads::tidy(tx))),
];

pub async fn tidy_all_tenants(app: &App) -> Result<()> {
    let tenants: Vec<(TenantId,)> = app.db.across_tenants().await?.all(sql("SELECT id FROM tenants")).await?;
    for (tenant,) in tenants {
        let note = |chore: &str, outcome: Result<()>| {
            if let Err(error) = outcome {
                tracing::warn!(%tenant, chore, cause = error.message, "a housekeeping chore failed");
            }
        };
        note("deliveries", delete_expired_runs(app, tenant).await);
        for (name, chore) in CHORES {
            note(name, do_chore(app, tenant, *chore).await);
        }
    }
    sign_in::tidy_throttles(app).await
}

async fn do_chore(app: &App, tenant: TenantId, chore: Chore) -> Result<()> {
    let mut tx = app.db.begin(tenant).await?;
    let (ours,) = tx.one(sql("SELECT pg_try_advisory_xact_lock(hashtext('housekeeping'), hashtext($1::text))")).await?;
    if ours {
        chore(&mut tx).await?;
    }
    tx.commit().await
}

/// In many short transactions, as a shortened retention period can free gigabytes.
async fn delete_expired_runs(app: &App, tenant: TenantId) -> Result<()> {
    loop {
        let mut tx = app.db.begin(tenant).await?;
        let more = retention::delete_some_expired(&mut tx).await?;
        tx.commit().await?;
        if !more {
            return Ok(());
        }
    }
}
