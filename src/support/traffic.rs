//! Notices when requests crowd the server, so that background work can make way for them.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

const REQUESTS_PER_CORE: usize = 4;
/// Requests come and go in waves, so a crowd counts for a moment after it has gone.
const MEMORY: Duration = Duration::from_millis(100);
const REST_PER_WORK: u32 = 15;
/// However busy the server is, background work goes on.
const MAX_REST: Duration = Duration::from_secs(2);

pub struct Traffic {
    /// More requests in progress than this are a crowd.
    room: usize,
    in_progress: AtomicUsize,
    crowded_at: Mutex<Option<Instant>>,
}

/// It counts a request as in progress until it is dropped.
pub struct InProgress<'a>(&'a AtomicUsize);

impl Default for Traffic {
    fn default() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        let (in_progress, crowded_at) = Default::default();
        Self { room: cores * REQUESTS_PER_CORE, in_progress, crowded_at }
    }
}

impl Traffic {
    pub fn begin_request(&self) -> InProgress<'_> {
        if self.in_progress.fetch_add(1, Relaxed) >= self.room {
            *self.crowded_at.lock() = Some(Instant::now());
        }
        InProgress(&self.in_progress)
    }

    /// Returns how long to rest after background work that took from `began` to `ended`.
    pub fn rest_after(&self, began: Instant, ended: Instant) -> Option<Duration> {
        let is_crowded = self.crowded_at.lock().is_some_and(|at| ended < at + MEMORY);
        is_crowded.then(|| ((ended - began) * REST_PER_WORK).min(MAX_REST))
    }
}

impl Drop for InProgress<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_rests_for_a_limited_time_and_only_just_after_a_crowd() {
        let (traffic, start) = (Traffic { room: 2, ..Traffic::default() }, Instant::now());
        let ms = Duration::from_millis;
        let first = traffic.begin_request();
        (0..5).for_each(|_| drop(traffic.begin_request()));
        assert_eq!(traffic.rest_after(start, start + ms(10)), None);

        drop([first, traffic.begin_request(), traffic.begin_request()]);
        assert_eq!(traffic.rest_after(start, start + ms(10)), Some(ms(150)));
        assert_eq!(traffic.rest_after(start - ms(500), start), Some(MAX_REST));
        assert_eq!(traffic.rest_after(start, Instant::now() + MEMORY), None);
    }
}
