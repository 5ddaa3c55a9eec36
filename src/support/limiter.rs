//! Keeps one tenant's flood from the others: a rate, a number of requests in progress, and a share of the pool.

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
/// Each can fill a temporary file, for as long as its sender likes.
const UPLOADS_IN_PROGRESS: usize = 64;
const FIRST_SWEEP: usize = 1_024;

pub struct Limiter {
    rate: u32,
    concurrency: usize,
    turns: usize,
    lanes: Mutex<Lanes>,
}

struct Lanes {
    by_tenant: HashMap<TenantId, Lane>,
    sweep_at: usize,
}

struct Lane {
    /// When the requests admitted so far would have finished arriving at exactly the rate.
    paid_until: Instant,
    /// Each admitted request holds a reference, so their count is the number in progress.
    turns: Arc<Semaphore>,
    uploads: Arc<Semaphore>,
}

impl Lane {
    fn in_progress(&self) -> usize {
        Arc::strong_count(&self.turns) - 1
    }
}

/// Counts as a request in progress until it is dropped.
pub struct Admission {
    turns: Arc<Semaphore>,
    uploads: Arc<Semaphore>,
}

impl Admission {
    /// Waits behind the tenant's own requests, so that they never queue for the whole pool ahead of other tenants'.
    pub async fn turn(&self) -> Option<SemaphorePermit<'_>> {
        self.turns.acquire().await.ok()
    }

    /// Counts as an upload in progress, too, until the permit is dropped.
    pub fn as_upload(&self) -> Result<SemaphorePermit<'_>> {
        self.uploads.try_acquire().map_err(|_| refusal(format!("{UPLOADS_IN_PROGRESS} uploads in progress")))
    }
}

impl Limiter {
    pub fn new(settings: &Settings) -> Self {
        Self {
            rate: settings.requests.rate_limit,
            concurrency: settings.requests.concurrency_limit as usize,
            turns: usize::from(settings.pool_size) * 3 / 4,
            lanes: Mutex::new(Lanes { by_tenant: HashMap::default(), sweep_at: FIRST_SWEEP }),
        }
    }

    pub fn admit(&self, tenant: TenantId) -> Result<Admission> {
        let now = Instant::now();
        let mut lanes = self.lanes.lock();
        if lanes.by_tenant.len() >= lanes.sweep_at {
            lanes.by_tenant.retain(|_, lane| lane.in_progress() > 0 || lane.paid_until > now);
            lanes.sweep_at = FIRST_SWEEP.max(2 * lanes.by_tenant.len());
        }
        let new_lane = || Lane {
            paid_until: now,
            turns: Arc::new(Semaphore::new(self.turns)),
            uploads: Arc::new(Semaphore::new(UPLOADS_IN_PROGRESS)),
        };
        let lane = lanes.by_tenant.entry(tenant).or_insert_with(new_lane);
        if self.concurrency > 0 && lane.in_progress() >= self.concurrency {
            return Err(refusal(format!("{} requests in progress", self.concurrency)));
        }
        if self.rate > 0 {
            let paid_until = lane.paid_until.max(now) + Duration::from_secs(1) / self.rate;
            if paid_until > now + BURST {
                return Err(refusal(format!("{} requests a second", self.rate)));
            }
            lane.paid_until = paid_until;
        }
        Ok(Admission { turns: lane.turns.clone(), uploads: lane.uploads.clone() })
    }
}

fn refusal(limit: String) -> Error {
    Error::new(Code::RateLimited, format!("This tenant has reached its limit of {limit}. Try again in a second."))
}
