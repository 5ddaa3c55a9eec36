//! Keeps PostgreSQL's statistics in step with a tenant that SCIM or an application is filling.
//!
//! A plan that was made while the tenant had a handful of rows reads all of them, and is kept until
//! the table is analyzed. Autovacuum does that a minute late, and in a large database not at all,
//! so each request would cost as much as all that came before it.

use foldhash::HashMap;
use parking_lot::Mutex;

use crate::auth::Viewer;
use crate::support::ids::TenantId;

const FIRST_ANALYSIS: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Rows {
    Users,
    Memberships,
    Resources,
}

/// How many rows this process has added for each tenant.
#[derive(Default)]
struct Added(Mutex<HashMap<(TenantId, Rows), usize>>);

/// Counts committed rows, and has their tables analyzed in the background whenever the count has
/// doubled. That is a dozen times for the largest tenant.
pub fn note_added(viewer: &Viewer, rows: Rows, count: usize) {
    let added = viewer.services().cache::<Added>();
    let mut added = added.0.lock();
    let total = added.entry((viewer.tenant_id(), rows)).or_default();
    let doublings = |total: usize| (total / FIRST_ANALYSIS).checked_ilog2();
    let has_doubled = doublings(*total + count) > doublings(*total);
    *total += count;
    if !has_doubled {
        return;
    }
    // The query builder has no `ANALYZE`.
    let analyze = diesel::sql_query(match rows {
        Rows::Users => "ANALYZE (SKIP_LOCKED) users, scim_users, directory_changes",
        Rows::Memberships => "ANALYZE (SKIP_LOCKED) memberships",
        Rows::Resources => "ANALYZE (SKIP_LOCKED) resources",
    });
    let viewer = viewer.clone();
    // A failure is in the log already, and costs only speed.
    tokio::spawn(async move {
        let mut tx = viewer.begin().await?;
        tx.execute(analyze).await?;
        tx.commit().await
    });
}
