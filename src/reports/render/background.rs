//! Threads for work that only computes, and that no request waits for.

use std::num::NonZero;
use std::sync::LazyLock;

use tokio::runtime::{Builder, Runtime};
use tokio_util::task::AbortOnDropHandle;

use crate::support::error::{Error, Result};

/// Each thread holds a file in the making, so this bounds their memory.
pub const MAX_THREADS: usize = 4;

/// Only the runtime's pool of threads is used. A thread cannot get its priority back, so these are
/// kept apart from those that serve requests.
static THREADS: LazyLock<std::io::Result<Runtime>> = LazyLock::new(|| {
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    Builder::new_current_thread()
        .thread_name("background")
        .max_blocking_threads(cores.clamp(2, MAX_THREADS))
        .on_thread_start(give_way_to_requests)
        .build()
});

pub struct Task<T>(AbortOnDropHandle<Result<T>>);

impl<T: Send + 'static> Task<T> {
    /// Queues the work at once. Dropping the task withdraws it, unless it has begun.
    pub fn start(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<Self> {
        let threads = THREADS.as_ref().map_err(Error::internal)?;
        Ok(Self(AbortOnDropHandle::new(threads.spawn_blocking(work))))
    }

    pub async fn finish(self) -> Result<T> {
        self.0.await.map_err(Error::internal)?
    }
}

/// Only Linux keeps a priority for each thread. Elsewhere this would slow the whole server.
fn give_way_to_requests() {
    #[cfg(target_os = "linux")]
    if let Ok(niceness) = rustix::process::getpriority_process(None) {
        rustix::process::setpriority_process(None, niceness + 10).ok();
    }
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[tokio::test]
    async fn only_the_background_thread_gives_way() {
        let niceness = || rustix::process::getpriority_process(None).unwrap();
        let before = niceness();
        let in_background = Task::start(move || Ok(niceness())).unwrap().finish().await.unwrap();
        assert_eq!((in_background, niceness()), ((before + 10).min(19), before));
    }
}
