//! Shares a server's cores and disk among the exports of its tenants.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Weak};
use std::time::Duration;

use foldhash::HashMap;
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use crate::auth::Viewer;
use crate::support::error::{Code, Error, Result};
use crate::support::ids::TenantId;
use crate::support::metrics;

/// An export holds a connection and a core for as long as it takes, so they take turns.
const MAX_CONCURRENT: usize = 4;
const MAX_CONCURRENT_PER_TENANT: usize = 2;
const LONGEST_WAIT: Duration = Duration::from_secs(30);

static SERVER_PERMITS: LazyLock<Arc<Semaphore>> =
    LazyLock::new(|| Arc::new(Semaphore::new(MAX_CONCURRENT)));
static TENANTS: LazyLock<Mutex<HashMap<TenantId, Weak<TenantUsage>>>> =
    LazyLock::new(Mutex::default);

/// What one tenant's exports take of this server.
struct TenantUsage {
    permits: Arc<Semaphore>,
    held_bytes: AtomicU64,
}

/// The right to make a file now. Work that goes on after its request is dropped keeps a clone until
/// it ends.
#[derive(Clone)]
pub struct ExportPermit {
    usage: Arc<TenantUsage>,
    _permits: Arc<[OwnedSemaphorePermit; 2]>,
}

/// Bytes that count against a tenant's space until this is dropped.
pub struct HeldBytes {
    usage: Arc<TenantUsage>,
    size: u64,
}

impl ExportPermit {
    pub async fn acquire(viewer: &Viewer) -> Result<Self> {
        let usage = usage_of(viewer.tenant_id());
        usage.require_space(viewer)?;
        let waiting = async {
            let of_tenant = usage.permits.clone().acquire_owned().await?;
            SERVER_PERMITS.clone().acquire_owned().await.map(|of_server| [of_tenant, of_server])
        };
        let busy =
            |_| Error::new(Code::RateLimited, "Too many exports are running. Try again shortly.");
        let permits = tokio::time::timeout(LONGEST_WAIT, waiting).await.map_err(busy)?;
        // The exports ahead of this one may have filled the space.
        usage.require_space(viewer)?;
        Ok(Self { usage, _permits: Arc::new(permits.map_err(Error::internal)?) })
    }

    pub fn hold(&self, size: u64) -> HeldBytes {
        self.usage.held_bytes.fetch_add(size, Ordering::Relaxed);
        metrics::record_export_bytes(size as i64);
        HeldBytes { usage: self.usage.clone(), size }
    }
}

impl Drop for HeldBytes {
    fn drop(&mut self) {
        self.usage.held_bytes.fetch_sub(self.size, Ordering::Relaxed);
        metrics::record_export_bytes(-(self.size as i64));
    }
}

fn usage_of(tenant: TenantId) -> Arc<TenantUsage> {
    let mut all = TENANTS.lock();
    all.retain(|_, usage| usage.strong_count() > 0);
    let unused = || {
        TenantUsage {
            permits: Arc::new(Semaphore::new(MAX_CONCURRENT_PER_TENANT)),
            held_bytes: AtomicU64::new(0),
        }
        .into()
    };
    let usage = all.get(&tenant).and_then(Weak::upgrade).unwrap_or_else(unused);
    all.insert(tenant, Arc::downgrade(&usage));
    usage
}

impl TenantUsage {
    fn require_space(&self, viewer: &Viewer) -> Result<()> {
        let megabytes = viewer.services().settings.requests.held_exports_mb;
        if self.held_bytes.load(Ordering::Relaxed) < u64::from(megabytes) * 1_000_000 {
            return Ok(());
        }
        let limit = format!(
            "This tenant has reached its limit of {megabytes} MB of exports that are being downloaded."
        );
        Err(Error::new(Code::RateLimited, format!("{limit} Try again when one has ended.")))
    }
}
