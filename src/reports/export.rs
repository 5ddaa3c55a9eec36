//! A file on demand.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Weak};
use std::time::Duration;

use foldhash::HashMap;
use parking_lot::Mutex;
use tokio::sync::Semaphore;

use super::{FileFormat, Rendered, Rendering};
use crate::auth::Viewer;
use crate::support::error::{Code, Error, Result};
use crate::support::ids::{ItemId, TenantId};
use crate::support::metrics;
use crate::support::time_zones::Zone;

/// An export holds a connection and a core for as long as it takes, so they take turns.
const AT_ONCE: usize = 4;
const AT_ONCE_FOR_A_TENANT: usize = 2;
const LONGEST_WAIT: Duration = Duration::from_secs(30);

static SERVER_TURNS: Semaphore = Semaphore::const_new(AT_ONCE);
static TENANTS: LazyLock<Mutex<HashMap<TenantId, Weak<Share>>>> = LazyLock::new(Mutex::default);

/// What one tenant's exports take of this server.
struct Share {
    turns: Semaphore,
    held_bytes: AtomicU64,
}

/// A finished file, which counts against its tenant's space until it is dropped.
pub struct Export {
    pub file: Rendered,
    share: Arc<Share>,
}

/// The viewer's own rows as of now, by default in the tenant's zone.
pub async fn export(viewer: &Viewer, id: ItemId, format: FileFormat, zone: Option<Zone>) -> Result<Export> {
    super::require_view(viewer, id)?;
    let share = share_of(viewer.tenant_id());
    share.require_space(viewer)?;
    let waiting = async { (share.turns.acquire().await, SERVER_TURNS.acquire().await) };
    let busy = |_| Error::new(Code::RateLimited, "Too many exports are running. Try again shortly.");
    let _turn = tokio::time::timeout(LONGEST_WAIT, waiting).await.map_err(busy)?;
    // Those ahead of it may have filled the space.
    share.require_space(viewer)?;

    let mut tx = viewer.begin().await?;
    let definition = super::definition(&mut tx, id).await?.ok_or_else(|| Error::not_found("report"))?;
    let at = tx.now().await?;
    drop(tx);
    let rendering = Rendering { format, zone: zone.unwrap_or_else(|| viewer.time_zone()), at };
    let file = super::render(viewer, &definition, rendering, super::SharedRows::default()).await?;
    Ok(Export::new(file, share.clone()))
}

fn share_of(tenant: TenantId) -> Arc<Share> {
    let mut all = TENANTS.lock();
    all.retain(|_, share| share.strong_count() > 0);
    let unused = || Share { turns: Semaphore::new(AT_ONCE_FOR_A_TENANT), held_bytes: AtomicU64::new(0) }.into();
    let share = all.get(&tenant).and_then(Weak::upgrade).unwrap_or_else(unused);
    all.insert(tenant, Arc::downgrade(&share));
    share
}

impl Share {
    fn require_space(&self, viewer: &Viewer) -> Result<()> {
        let megabytes = viewer.services().settings.requests.held_exports_mb;
        if self.held_bytes.load(Ordering::Relaxed) < u64::from(megabytes) * 1_000_000 {
            return Ok(());
        }
        let limit =
            format!("This tenant has reached its limit of {megabytes} MB of exports that are being downloaded.");
        Err(Error::new(Code::RateLimited, format!("{limit} Try again when one has ended.")))
    }
}

impl Export {
    fn new(file: Rendered, share: Arc<Share>) -> Self {
        share.held_bytes.fetch_add(file.size, Ordering::Relaxed);
        metrics::record_export_bytes(file.size as i64);
        Self { file, share }
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        self.share.held_bytes.fetch_sub(self.file.size, Ordering::Relaxed);
        metrics::record_export_bytes(-(self.file.size as i64));
    }
}
