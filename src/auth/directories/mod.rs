//! The cache of tenants' directories: never stale, and bounded in memory.

mod load;
mod loaded_rows;
mod versions;

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use chrono::{DateTime, Utc};
use foldhash::HashMap;
use parking_lot::RwLock;

pub use self::load::catch_up;
pub use self::versions::Version;
use self::versions::{Reading, Versions};
use super::tokens::Tokens;
use crate::access::Directory;
use crate::db::Db;
use crate::support::error::Result;
use crate::support::ids::TenantId;

pub struct Directories {
    db: Db,
    versions: Versions,
    entries: RwLock<HashMap<TenantId, Arc<Entry>>>,
    max_bytes: usize,
    lookups: AtomicU64,
    loads: AtomicU64,
}

#[derive(Default)]
struct Entry {
    /// The directory is kept with its size in bytes.
    cached: RwLock<Option<(Arc<Directory>, usize)>>,
    /// This lock is held while loading, so that one load serves all who wait for it.
    loading: tokio::sync::Mutex<()>,
    last_use: AtomicU64,
}

pub struct CacheStatistics {
    pub tenants: usize,
    pub bytes: usize,
    pub lookups: u64,
    pub loads: u64,
}

impl Entry {
    fn directory(&self) -> Option<Arc<Directory>> {
        self.cached.read().as_ref().map(|(directory, _)| directory.clone())
    }

    fn bytes(&self) -> usize {
        self.cached.read().as_ref().map_or(0, |(_, bytes)| *bytes)
    }
}

impl Directories {
    pub fn new(db: Db, tokens: Arc<Tokens>, max_bytes: usize) -> Self {
        let versions = Versions::start(db.clone(), tokens);
        let (entries, lookups, loads) = Default::default();
        Self { db, versions, entries, max_bytes, lookups, loads }
    }

    /// Runs the version query for no tenant. Afterwards the signing secret is the database's
    /// current one.
    pub async fn confirm_history(&self) -> Result<()> {
        self.versions.read(TenantId::UNKNOWN).await.map(drop)
    }

    /// Returns a directory that holds every change committed before this call and no membership that has
    /// ended, or `None` if the tenant is unknown.
    pub async fn current(&self, tenant: TenantId) -> Result<Option<Arc<Directory>>> {
        Ok(self.current_with_time(tenant).await?.map(|(directory, _)| directory))
    }

    /// Works like `current`, and also returns the time by the database's clock.
    pub async fn current_with_time(
        &self,
        tenant: TenantId,
    ) -> Result<Option<(Arc<Directory>, DateTime<Utc>)>> {
        let Some(reading) = self.version(tenant).await? else {
            self.entries.write().remove(&tenant);
            return Ok(None);
        };
        let entry = self.entry(tenant);
        let fresh = || entry.directory().filter(|directory| reading.is_met_by(directory));
        if let Some(directory) = fresh() {
            return Ok(Some((directory, reading.now)));
        }
        let _loading = entry.loading.lock().await;
        if let Some(directory) = fresh() {
            return Ok(Some((directory, reading.now)));
        }
        self.loads.fetch_add(1, Relaxed);
        let loading = async {
            let mut tx = self.db.begin(tenant).await?;
            catch_up(&mut tx, entry.directory().as_ref()).await
        };
        let directory = Box::pin(loading).await?;
        if let Some(directory) = &directory {
            self.store(&entry, directory);
        }
        Ok(directory.map(|directory| (directory, reading.now)))
    }

    async fn version(&self, tenant: TenantId) -> Result<Option<Reading>> {
        let seen = self.cached(tenant).map(|directory| Version::of(&directory));
        let reading = self.versions.read(tenant).await?;
        // A version that was committed cannot come undone within one history, so rows were put back
        // by hand.
        if seen
            .zip(reading.map(|reading| reading.version))
            .is_some_and(|(seen, version)| seen != version && seen.includes(version))
        {
            tracing::warn!(%tenant, "a tenant's version went back; every cache is filled again");
            self.db.retire_connections();
            return self.versions.read(tenant).await;
        }
        Ok(reading)
    }

    /// Returns the cached directory without asking the database, so it may be stale.
    pub fn cached(&self, tenant: TenantId) -> Option<Arc<Directory>> {
        self.entries.read().get(&tenant)?.directory()
    }

    /// Caches a directory, which spares readers a load. Its transaction must have committed.
    pub fn publish(&self, directory: &Arc<Directory>) {
        self.store(&self.entry(directory.tenant.id), directory);
    }

    pub fn statistics(&self) -> CacheStatistics {
        let entries = self.entries.read();
        let bytes = entries.values().map(|entry| entry.bytes()).sum();
        CacheStatistics {
            tenants: entries.len(),
            bytes,
            lookups: self.lookups.load(Relaxed),
            loads: self.loads.load(Relaxed),
        }
    }

    fn entry(&self, tenant: TenantId) -> Arc<Entry> {
        let known = self.entries.read().get(&tenant).cloned();
        let entry =
            known.unwrap_or_else(|| self.entries.write().entry(tenant).or_default().clone());
        entry.last_use.store(self.lookups.fetch_add(1, Relaxed), Relaxed);
        entry
    }

    fn store(&self, entry: &Entry, directory: &Arc<Directory>) {
        let bytes = directory.bytes();
        let mut cached = entry.cached.write();
        let version = Version::of(directory);
        // Of two at one version, either may be the right one for the time, which each request checks.
        let replaces = |known: Version| known == version || !known.includes(version);
        if cached.as_ref().is_none_or(|(known, _)| replaces(Version::of(known))) {
            let replaced = cached.replace((directory.clone(), bytes));
            drop(cached);
            if replaced.is_none_or(|(_, before)| before < bytes) {
                self.evict(directory.tenant.id);
            }
        }
    }

    /// Drops the least recently used directories until the cache fits. `keep` stays even if it
    /// alone is over the bound.
    fn evict(&self, keep: TenantId) {
        let mut bytes = self.statistics().bytes;
        while bytes > self.max_bytes {
            let mut entries = self.entries.write();
            let others = entries.iter().filter(|(tenant, _)| **tenant != keep);
            let oldest = others.min_by_key(|(_, entry)| entry.last_use.load(Relaxed));
            let Some((&oldest, _)) = oldest else { return };
            bytes = bytes.saturating_sub(entries.remove(&oldest).map_or(0, |entry| entry.bytes()));
        }
    }
}
