//! What a server remembers of a run between its batches. It only saves work: a batch that finds
//! nothing here starts from the database.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::reports::SharedScan;
use crate::scheduler::{DeliveryId, RunId};

/// After this long, another server has probably finished the run.
const MAX_IDLE: Duration = Duration::from_secs(300);
const MAX_RUNS: usize = 256;
const MAX_SCAN_BYTES: u64 = 4_000_000_000;

#[derive(Default)]
pub struct Progress {
    pub scan: ScanState,
    /// These deliveries are still to be tried. Those that can share a file are side by side.
    pub untried: VecDeque<DeliveryId>,
    /// Each of them has failed this many times.
    pub attempts: i32,
}

#[derive(Default)]
pub enum ScanState {
    #[default]
    NotRead,
    Read(SharedScan),
    /// Each file is made from a statement of its own.
    Unusable,
}

/// The longest idle run comes first.
#[derive(Default)]
pub struct RunsInProgress(Mutex<VecDeque<(RunId, Instant, Progress)>>);

impl RunsInProgress {
    pub fn take(&self, run: RunId) -> Progress {
        let mut all = self.0.lock();
        let found = all.iter().position(|(id, ..)| *id == run).and_then(|index| all.remove(index));
        found.map(|(.., progress)| progress).unwrap_or_default()
    }

    pub fn keep(&self, run: RunId, progress: Progress) {
        let bytes = |(.., progress): &(_, _, Progress)| match &progress.scan {
            ScanState::Read(scan) => scan.bytes(),
            _ => 0,
        };
        let mut all = self.0.lock();
        all.push_back((run, Instant::now(), progress));
        while all.len() > MAX_RUNS || all.iter().map(bytes).sum::<u64>() > MAX_SCAN_BYTES {
            all.pop_front();
        }
    }

    pub fn forget_idle(&self) {
        self.0.lock().retain(|(_, since, _)| since.elapsed() < MAX_IDLE);
    }
}
