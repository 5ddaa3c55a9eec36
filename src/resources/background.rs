//! Keeps the reading of a large table off the threads that answer checks.

use std::sync::Arc;

use tokio::sync::Semaphore;

use crate::access::ResourceTable;
use crate::auth::Viewer;
use crate::support::error::{Error, Result};

/// Reading this many resources takes about as long as handing the work to another thread.
const FEW_RESOURCES: usize = 1_000;
const READERS: usize = 2;

struct Readers(Arc<Semaphore>);

impl Default for Readers {
    fn default() -> Self {
        Self(Arc::new(Semaphore::new(READERS)))
    }
}

/// Runs work that may read all of the table. Only a few run at once, and those that wait are dropped
/// with their request.
pub async fn read<T: Send + 'static>(
    viewer: &Viewer,
    table: &Arc<ResourceTable>,
    work: impl FnOnce(&Viewer, &Arc<ResourceTable>) -> Result<T> + Send + 'static,
) -> Result<T> {
    if table.resources.count() <= FEW_RESOURCES {
        return work(viewer, table);
    }
    let readers = viewer.services().cache::<Readers>().0.clone();
    let permit = readers.acquire_owned().await.map_err(Error::internal)?;
    let (viewer, table) = (viewer.clone(), table.clone());
    let work = move || {
        let _permit = permit;
        work(&viewer, &table)
    };
    tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
}
