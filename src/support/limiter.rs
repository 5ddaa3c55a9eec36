//! Keeps one busy tenant from slowing the others. It limits each tenant's rate of requests, its
//! requests in progress, and its share of the connection pool.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use parking_lot::Mutex;
use tokio::sync::{Semaphore, SemaphorePermit};

use crate::support::error::{Code, Error, Result};
use crate::support::ids::TenantId;
use crate::support::settings::Settings;

/// A tenant that has been quiet may send this much of its rate at once.
const BURST: Duration = Duration::from_secs(1);
/// Uploads have a limit of their own, because each holds a temporary file for as long as its sender
/// likes.
const UPLOADS_IN_PROGRESS: usize = 64;
const FIRST_SWEEP: usize = 1_024;

pub struct Limiter {
    rate: u32,
    concurrency: usize,
    permits_per_tenant: usize,
    tenants: Mutex<Tenants>,
}

struct Tenants {
    by_tenant: HashMap<TenantId, TenantLoad>,
    sweep_at: usize,
}

struct TenantLoad {
    /// The time at which the last admitted request would have arrived, had all come at exactly the
    /// allowed rate.
    busy_until: Instant,
    /// Each admitted request holds a reference, so their count is the number in progress.
    permits: Arc<Semaphore>,
    uploads: Arc<Semaphore>,
}

impl TenantLoad {
    fn in_progress(&self) -> usize {
        Arc::strong_count(&self.permits) - 1
    }
}

/// An admitted request. It counts as in progress until it is dropped.
pub struct Admission {
    permits: Arc<Semaphore>,
    uploads: Arc<Semaphore>,
}

impl Admission {
    /// Waits behind the tenant's own requests, so that they never queue for the whole pool ahead of
    /// other tenants'.
    pub async fn wait_for_permit(&self) -> Option<SemaphorePermit<'_>> {
        self.permits.acquire().await.ok()
    }

    /// Counts the request as an upload in progress too, until the permit is dropped.
    pub fn as_upload(&self) -> Result<SemaphorePermit<'_>> {
        self.uploads
            .try_acquire()
            .map_err(|_| refusal(format!("{UPLOADS_IN_PROGRESS} uploads in progress")))
    }
}

impl Limiter {
    pub fn new(settings: &Settings) -> Self {
        Self {
            rate: settings.requests.rate_limit,
            concurrency: settings.requests.concurrency_limit as usize,
            permits_per_tenant: usize::from(settings.pool_size) * 3 / 4,
            tenants: Mutex::new(Tenants { by_tenant: HashMap::default(), sweep_at: FIRST_SWEEP }),
        }
    }

    pub fn admit(&self, tenant: TenantId) -> Result<Admission> {
        let now = Instant::now();
        let mut tenants = self.tenants.lock();
        if tenants.by_tenant.len() >= tenants.sweep_at {
            tenants.by_tenant.retain(|_, load| load.in_progress() > 0 || load.busy_until > now);
            tenants.sweep_at = FIRST_SWEEP.max(2 * tenants.by_tenant.len());
        }
        let new_load = || TenantLoad {
            busy_until: now,
            permits: Arc::new(Semaphore::new(self.permits_per_tenant)),
            uploads: Arc::new(Semaphore::new(UPLOADS_IN_PROGRESS)),
        };
        let load = tenants.by_tenant.entry(tenant).or_insert_with(new_load);
        if self.concurrency > 0 && load.in_progress() >= self.concurrency {
            return Err(refusal(format!("{} requests in progress", self.concurrency)));
        }
        self.spend_rate(load, 1, now)?;
        Ok(Admission { permits: load.permits.clone(), uploads: load.uploads.clone() })
    }

    /// Counts an admitted request as a batch of `operations`, each of which is a request to the rate limit.
    pub fn admit_batch(&self, tenant: TenantId, operations: usize) -> Result<()> {
        let (rate, operations) = (self.rate, u32::try_from(operations).unwrap_or(u32::MAX));
        if rate > 0 && operations > rate {
            // Waiting would never help, so this is not RATE_LIMITED.
            return Err(Error::limit(format!(
                "The batch has {operations} operations, and a tenant may send {rate} a second."
            )));
        }
        // A tenant with a request in progress is never swept.
        match self.tenants.lock().by_tenant.get_mut(&tenant) {
            Some(load) => self.spend_rate(load, operations.saturating_sub(1), Instant::now()),
            None => Ok(()),
        }
    }

    fn spend_rate(&self, load: &mut TenantLoad, requests: u32, now: Instant) -> Result<()> {
        if self.rate > 0 {
            let busy_until =
                load.busy_until.max(now) + Duration::from_secs(1) / self.rate * requests;
            if busy_until > now + BURST {
                return Err(refusal(format!("{} requests a second", self.rate)));
            }
            load.busy_until = busy_until;
        }
        Ok(())
    }
}

fn refusal(limit: String) -> Error {
    Error::new(
        Code::RateLimited,
        format!("This tenant has reached its limit of {limit}. Try again in a second."),
    )
}
