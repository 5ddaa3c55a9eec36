//! Keeps the reading of a large table off the threads that answer checks.

use std::sync::{Arc, Weak};

use foldhash::HashMap;
use parking_lot::Mutex;
use tokio::sync::Semaphore;

use crate::access::ResourceTable;
use crate::auth::Viewer;
use crate::support::blocking;
use crate::support::error::{Error, Result};
use crate::support::ids::TenantId;

const READERS_PER_TENANT: usize = 2;

/// Each tenant has a queue of its own, so that one's long reads never hold up another's.
#[derive(Default)]
struct Readers(Mutex<HashMap<TenantId, Weak<Semaphore>>>);

impl Readers {
    fn of(&self, tenant: TenantId) -> Arc<Semaphore> {
        let mut queues = self.0.lock();
        queues.get(&tenant).and_then(Weak::upgrade).unwrap_or_else(|| {
            queues.retain(|_, queue| queue.strong_count() > 0);
            let queue = Arc::new(Semaphore::new(READERS_PER_TENANT));
            queues.insert(tenant, Arc::downgrade(&queue));
            queue
        })
    }
}

/// Runs work that may read all of the table. Only a few run at once, and those that wait are dropped
/// with their request.
pub async fn read<T: Send + 'static>(
    viewer: &Viewer,
    table: &Arc<ResourceTable>,
    work: impl FnOnce(&Viewer, &Arc<ResourceTable>) -> Result<T> + Send + 'static,
) -> Result<T> {
    if blocking::is_quick(table.resources.count()) {
        return work(viewer, table);
    }
    let readers = viewer.services().cache::<Readers>().of(viewer.tenant_id());
    let permit = readers.acquire_owned().await.map_err(Error::internal)?;
    let (viewer, table) = (viewer.clone(), table.clone());
    let work = move || {
        let _permit = permit;
        work(&viewer, &table)
    };
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
}
