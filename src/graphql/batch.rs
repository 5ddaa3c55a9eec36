//! Loads a field for all the objects of a list in one query, with no timer.
//!
//! Each resolver adds its key and yields once, which lets its siblings add theirs. The first to
//! resume fetches all.

use std::any::{Any, TypeId};
use std::hash::Hash;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use parking_lot::Mutex;

use super::prelude::*;
use crate::auth::Viewer;

/// What one request has fetched, by the types of its keys and values.
#[derive(Default)]
pub struct Batches(Mutex<HashMap<TypeId, Arc<dyn Any + Send + Sync>>>);

impl Batches {
    pub fn clear(&self) {
        self.0.lock().clear();
    }

    fn of<Key: Send + 'static, Value: Send + 'static>(&self) -> Result<Arc<Batch<Key, Value>>> {
        let new = || {
            Arc::new(Batch::<Key, Value> {
                pending: Default::default(),
                fetched: Default::default(),
                fetch_lock: Default::default(),
            }) as _
        };
        let batch =
            self.0.lock().entry(TypeId::of::<Batch<Key, Value>>()).or_insert_with(new).clone();
        batch.downcast().map_err(|_| Error::internal("a batch is filed under another type"))
    }
}

struct Batch<Key, Value> {
    pending: Mutex<HashSet<Key>>,
    fetched: Mutex<HashMap<Key, Result<Option<Value>>>>,
    fetch_lock: tokio::sync::Mutex<()>,
}

/// Returns the value for `key`, or `None` if `fetch` finds none.
///
/// All calls with the same `Key` and `Value` types share a batch, so they must pass the same
/// `fetch`.
pub async fn batched<Key, Value, F>(
    ctx: &Context<'_>,
    key: Key,
    fetch: impl FnOnce(Viewer, Vec<Key>) -> F,
) -> Result<Option<Value>>
where
    Key: Copy + Eq + Hash + Send + 'static,
    Value: Clone + Send + 'static,
    F: Future<Output = Result<HashMap<Key, Value>>>,
{
    let (viewer, batch) = (ctx.viewer()?, ctx.session()?.batches().of::<Key, Value>()?);
    let cached = || batch.fetched.lock().get(&key).cloned();
    if let Some(value) = cached() {
        return value;
    }
    batch.pending.lock().insert(key);
    tokio::task::yield_now().await;

    let _fetching = batch.fetch_lock.lock().await;
    if let Some(value) = cached() {
        return value;
    }
    // Keys stay pending until they are fetched, in case this resolver is dropped on the way.
    let keys: Vec<Key> = batch.pending.lock().iter().copied().collect();
    let mut found = Box::pin(fetch(viewer, keys.clone())).await;
    for key in keys {
        batch.pending.lock().remove(&key);
        let value = found.as_mut().map(|found| found.remove(&key)).map_err(|error| error.clone());
        batch.fetched.lock().insert(key, value);
    }
    cached().unwrap_or(Ok(None))
}
