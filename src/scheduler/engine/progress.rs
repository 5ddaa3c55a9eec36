//! What a server remembers of a run between its batches. It only saves work: a batch that finds
//! nothing here starts from the database.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use parking_lot::Mutex;

use crate::reports::SharedScan;
use crate::scheduler::{DeliveryId, RunId};

/// After this long, another server has probably finished the run.
const MAX_IDLE: Duration = Duration::from_secs(300);
const MAX_SCAN_BYTES: u64 = 4_000_000_000;

#[derive(Default)]
pub struct Progress {
    pub scan: ScanState,
    /// These deliveries are still to be tried. Those that can share a file are side by side.
    pub untried: VecDeque<DeliveryId>,
    /// Each of them has failed this many times.
    pub attempts: i32,
    /// This counts the scans that were lost with the database.
    pub scans_interrupted: u32,
}

#[derive(Default)]
pub enum ScanState {
    #[default]
    NotRead,
    Read(Box<SharedScan>),
    /// Each file is made from a statement of its own.
    Unusable,
}

impl ScanState {
    fn bytes(&self) -> u64 {
        match self {
            Self::Read(scan) => scan.bytes(),
            Self::NotRead | Self::Unusable => 0,
        }
    }
}

#[derive(Default)]
pub struct RunsInProgress(Mutex<HashMap<RunId, (Instant, Progress)>>);

impl RunsInProgress {
    pub fn take(&self, run: RunId) -> Progress {
        self.0.lock().remove(&run).map(|(_, progress)| progress).unwrap_or_default()
    }

    pub fn keep(&self, run: RunId, mut progress: Progress) {
        let mut all = self.0.lock();
        // Runs take turns, so dropping an older scan instead would make each turn read its forms again.
        let kept_bytes: u64 = all.values().map(|(_, kept)| kept.scan.bytes()).sum();
        if kept_bytes + progress.scan.bytes() > MAX_SCAN_BYTES {
            progress.scan = ScanState::Unusable;
        }
        all.insert(run, (Instant::now(), progress));
    }

    pub fn forget_idle(&self) {
        self.0.lock().retain(|_, (since, _)| since.elapsed() < MAX_IDLE);
    }
}
