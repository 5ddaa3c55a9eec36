//! Decides which tenants' indexes a server keeps, and keeps them current.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use parking_lot::Mutex;

use super::entries::{Entries, estimated_bytes};
use super::loading::{Index, count_forms};
use crate::auth::Services;
use crate::support::error::Result;
use crate::support::ids::TenantId;

/// A larger index is loaded in the background, and PostgreSQL serves the lists meanwhile.
const MAX_FORMS_TO_WAIT_FOR: usize = 20_000;
/// An index gives way to another only after this long without use, so that two tenants cannot push
/// each other out in turn. A tenant that found no room tries again after as long.
const GRACE: Duration = Duration::from_secs(60);
/// Even an empty index takes some memory.
const OVERHEAD_BYTES: usize = 1_000;

#[derive(Default)]
struct Indexes {
    kept: Mutex<Kept>,
    /// One background load runs at a time.
    loading: tokio::sync::Mutex<()>,
}

#[derive(Default)]
struct Kept {
    tenants: HashMap<TenantId, Usage>,
    bytes: usize,
}

struct Usage {
    slot: Arc<Slot>,
    last_used: Instant,
    bytes: usize,
}

#[derive(Default)]
struct Slot {
    state: tokio::sync::Mutex<State>,
    /// This counts the updates that have begun.
    updates: AtomicU64,
}

#[derive(Default)]
enum State {
    #[default]
    Absent,
    Loading,
    /// It did not fit, or its load failed, at this time.
    Refused(Instant),
    Ready {
        index: Index,
        /// This is the number of the update that made it.
        update: u64,
    },
}

/// Returns the tenant's index with every change that was committed before this call, or `None` if
/// this server has none for now.
pub async fn current(services: &Services, tenant: TenantId) -> Result<Option<Arc<Entries>>> {
    if services.settings.form_index_mb == 0 {
        return Ok(None);
    }
    let indexes = services.cache::<Indexes>();
    let slot = indexes.slot(tenant);
    // Callers that wait here share the next update, which begins after they have all arrived.
    let begun_before = slot.updates.load(SeqCst);
    let mut state = slot.state.lock().await;
    let known = match &*state {
        State::Ready { index, update } if *update > begun_before => {
            return Ok(Some(index.entries.clone()));
        }
        State::Ready { index, .. } => Some(index),
        State::Loading => return Ok(None),
        State::Refused(at) if at.elapsed() < GRACE => return Ok(None),
        State::Refused(_) | State::Absent => None,
    };
    let update = slot.updates.fetch_add(1, SeqCst) + 1;
    let updated = match known {
        Some(index) => index.updated(&services.db, tenant).await?,
        None => None,
    };
    let has_changed =
        |index: &Index| known.is_none_or(|old| !Arc::ptr_eq(&old.entries, &index.entries));
    *state = match updated {
        Some(index) if has_changed(&index) => indexes.admit(services, tenant, index, update),
        Some(index) => State::Ready { index, update },
        None => Box::pin(load(services, tenant, slot.clone(), update)).await?,
    };
    Ok(match &*state {
        State::Ready { index, .. } => Some(index.entries.clone()),
        _ => None,
    })
}

async fn load(
    services: &Services,
    tenant: TenantId,
    slot: Arc<Slot>,
    update: u64,
) -> Result<State> {
    let (indexes, forms) = (services.cache::<Indexes>(), count_forms(&services.db, tenant).await?);
    if !indexes.reserve(services, tenant, estimated_bytes(forms)) {
        return Ok(State::Refused(Instant::now()));
    }
    if forms <= MAX_FORMS_TO_WAIT_FOR {
        let index = Index::load(&services.db, tenant, forms).await?;
        return Ok(indexes.admit(services, tenant, index, update));
    }
    let services = services.clone();
    tokio::spawn(async move {
        let _turn = indexes.loading.lock().await;
        let loading =
            services.shutdown.run_until_cancelled(Index::load(&services.db, tenant, forms));
        // An error has logged its cause. No caller has waited for this load, so the first must update it.
        let loaded = loading.await.and_then(Result::ok);
        let state = loaded.map(|index| indexes.admit(&services, tenant, index, 0));
        *slot.state.lock().await = state.unwrap_or(State::Refused(Instant::now()));
    });
    Ok(State::Loading)
}

impl Indexes {
    fn slot(&self, tenant: TenantId) -> Arc<Slot> {
        let (mut kept, last_used) = (self.kept.lock(), Instant::now());
        let unused = || Usage { slot: Arc::default(), last_used, bytes: 0 };
        let usage = kept.tenants.entry(tenant).or_insert_with(unused);
        usage.last_used = last_used;
        usage.slot.clone()
    }

    fn admit(&self, services: &Services, tenant: TenantId, index: Index, update: u64) -> State {
        if self.reserve(services, tenant, index.entries.bytes()) {
            State::Ready { index, update }
        } else {
            State::Refused(Instant::now())
        }
    }

    /// Sets how much memory the tenant's index takes, and drops idle indexes to make room. Returns
    /// false if there is none.
    fn reserve(&self, services: &Services, tenant: TenantId, bytes: usize) -> bool {
        let budget = services.settings.form_index_mb as usize * 1_000_000;
        let (mut kept, bytes) = (self.kept.lock(), bytes + OVERHEAD_BYTES);
        kept.set_bytes(tenant, 0);
        while bytes <= budget && kept.bytes + bytes > budget {
            // A slot that someone else holds is being loaded or updated.
            let idle = kept.tenants.iter().filter(|(_, usage)| {
                usage.last_used.elapsed() > GRACE && Arc::strong_count(&usage.slot) == 1
            });
            let Some((&oldest, _)) = idle.min_by_key(|(_, usage)| usage.last_used) else { break };
            kept.set_bytes(oldest, 0);
            kept.tenants.remove(&oldest);
        }
        kept.bytes + bytes <= budget && kept.set_bytes(tenant, bytes)
    }
}

impl Kept {
    /// Returns false if the tenant's index has been dropped.
    fn set_bytes(&mut self, tenant: TenantId, bytes: usize) -> bool {
        let Some(usage) = self.tenants.get_mut(&tenant) else { return false };
        let before = std::mem::replace(&mut usage.bytes, bytes);
        self.bytes = self.bytes - before + bytes;
        true
    }
}
