//! Renders a report or a form as a file on demand, within the limits of the tenant and the server.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, LazyLock, Weak};
use std::time::Duration;

use foldhash::HashMap;
use futures_util::future::BoxFuture;
use parking_lot::Mutex;
use tokio::sync::Semaphore;

use super::render::render_form;
use super::{FileFormat, RenderOptions, Rendered, SharedRows, definition, render, require_view};
use crate::auth::Viewer;
use crate::forms::{LoadAnswers, reading};
use crate::support::error::{Code, Error, Result};
use crate::support::ids::{FormId, ItemId, TenantId};
use crate::support::metrics;
use crate::support::time_zones::Zone;

/// An export holds a connection and a core for as long as it takes, so they take turns.
const MAX_CONCURRENT: usize = 4;
const MAX_CONCURRENT_PER_TENANT: usize = 2;
const LONGEST_WAIT: Duration = Duration::from_secs(30);

static SERVER_PERMITS: Semaphore = Semaphore::const_new(MAX_CONCURRENT);
static TENANTS: LazyLock<Mutex<HashMap<TenantId, Weak<TenantUsage>>>> =
    LazyLock::new(Mutex::default);

/// What one tenant's exports take of this server.
struct TenantUsage {
    permits: Semaphore,
    held_bytes: AtomicU64,
}

/// A finished file, which counts against its tenant's space until it is dropped.
pub struct Export {
    pub file: Rendered,
    usage: Arc<TenantUsage>,
}

/// Renders the viewer's own rows as of now, by default in the tenant's zone.
pub async fn export(
    viewer: &Viewer,
    id: ItemId,
    format: FileFormat,
    zone: Option<Zone>,
) -> Result<Export> {
    require_view(viewer, id)?;
    let file = Box::pin(async {
        let mut tx = viewer.begin().await?;
        let definition =
            definition(&mut tx, id).await?.ok_or_else(|| Error::not_found("report"))?;
        let at = tx.now().await?;
        drop(tx);
        let zone = zone.unwrap_or_else(|| viewer.time_zone());
        render(viewer, &definition, RenderOptions { format, zone, at }, SharedRows::default()).await
    });
    within_limits(viewer, file).await
}

/// Renders a form that the viewer can see as a PDF.
pub async fn export_form(viewer: &Viewer, id: FormId) -> Result<Export> {
    // A form that is hidden must not wait for a turn.
    reading::find(viewer, id, LoadAnswers::No).await?.ok_or_else(|| Error::not_found("form"))?;
    within_limits(viewer, Box::pin(render_form(viewer, id))).await
}

/// Waits for a turn and for space, and only then starts to make the file.
async fn within_limits(viewer: &Viewer, file: BoxFuture<'_, Result<Rendered>>) -> Result<Export> {
    let usage = usage_of(viewer.tenant_id());
    usage.require_space(viewer)?;
    let waiting = async { (usage.permits.acquire().await, SERVER_PERMITS.acquire().await) };
    let busy =
        |_| Error::new(Code::RateLimited, "Too many exports are running. Try again shortly.");
    let _permits = tokio::time::timeout(LONGEST_WAIT, waiting).await.map_err(busy)?;
    // The exports ahead of this one may have filled the space.
    usage.require_space(viewer)?;
    Ok(Export::new(file.await?, usage.clone()))
}

fn usage_of(tenant: TenantId) -> Arc<TenantUsage> {
    let mut all = TENANTS.lock();
    all.retain(|_, usage| usage.strong_count() > 0);
    let unused = || {
        TenantUsage {
            permits: Semaphore::new(MAX_CONCURRENT_PER_TENANT),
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

impl Export {
    fn new(file: Rendered, usage: Arc<TenantUsage>) -> Self {
        usage.held_bytes.fetch_add(file.size, Ordering::Relaxed);
        metrics::record_export_bytes(file.size as i64);
        Self { file, usage }
    }
}

impl Drop for Export {
    fn drop(&mut self) {
        self.usage.held_bytes.fetch_sub(self.file.size, Ordering::Relaxed);
        metrics::record_export_bytes(-(self.file.size as i64));
    }
}
