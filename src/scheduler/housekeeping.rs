//! Purging expired data. Every server does it, and a server skips a task that another is running
//! for the tenant.

use diesel::prelude::*;
use diesel::sql_types::{Integer, Text};
use futures_util::future::BoxFuture;

use super::retention;
use crate::auth::Services;
use crate::db::Tx;
use crate::db::schema::tenants;
use crate::files::uploads;
use crate::support::error::Result;
use crate::support::ids::TenantId;
use crate::{forms, mail, notifications, sign_in};

define_sql_function!(fn hashtext(text: Text) -> Integer);
define_sql_function!(fn pg_try_advisory_xact_lock(class: Integer, key: Integer) -> Bool);

/// Purges one kind of expired data of one tenant, in one transaction.
type CleanupTask = for<'a> fn(&'a mut Tx) -> BoxFuture<'a, Result<()>>;

const CLEANUP_TASKS: &[(&str, CleanupTask)] = &[
    ("changes of forms", |tx| Box::pin(forms::purge_old_changes(tx))),
    ("mail", |tx| Box::pin(mail::purge_expired(tx))),
    ("notifications", |tx| Box::pin(notifications::purge_expired(tx))),
    ("sessions and links", |tx| Box::pin(sign_in::purge_expired(tx))),
    ("uploads", |tx| Box::pin(uploads::purge_expired(tx))),
];

pub async fn purge_expired_in_all_tenants(services: &Services) -> Result<()> {
    let all_tenants = tenants::table.select(tenants::id);
    let tenants: Vec<TenantId> = services.db.across_tenants().await?.fetch_all(all_tenants).await?;
    for tenant in tenants {
        let log_failure = |task: &str, outcome: Result<()>| {
            if let Err(error) = outcome {
                tracing::warn!(%tenant, chore = task, cause = error.message, "a housekeeping chore failed");
            }
        };
        log_failure("deliveries", purge_expired_runs(services, tenant).await);
        for (name, task) in CLEANUP_TASKS {
            log_failure(name, run_unless_locked(services, tenant, *task).await);
        }
    }
    sign_in::purge_expired_throttles(services).await
}

async fn run_unless_locked(services: &Services, tenant: TenantId, task: CleanupTask) -> Result<()> {
    let mut tx = services.db.begin(tenant).await?;
    let try_lock =
        pg_try_advisory_xact_lock(hashtext("housekeeping"), hashtext(tenant.uuid().to_string()));
    if tx.fetch_one::<bool>(diesel::select(try_lock)).await? {
        task(&mut tx).await?;
    }
    tx.commit().await
}

/// Uses many short transactions, because a shortened retention period can free gigabytes.
async fn purge_expired_runs(services: &Services, tenant: TenantId) -> Result<()> {
    loop {
        let mut tx = services.db.begin(tenant).await?;
        let may_have_more = retention::delete_some_expired(&mut tx).await?;
        tx.commit().await?;
        if !may_have_more {
            return Ok(());
        }
    }
}
