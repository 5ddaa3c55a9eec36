//! Deciding the outcome of each delivery in a batch, and rendering the files.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use foldhash::fast::RandomState;

use super::batch::{Outcome, RunBatch};
use super::claim::Claim;
use super::failures::Failure;
use super::progress::{Progress, ScanState};
use crate::auth::{Services, Viewer};
use crate::reports::{self, Definition, Rendered, SharedFile, SharedScan};
use crate::scheduler::audience::SkipReason;
use crate::support::error::{Code, Result};

// Past either limit, no further file is begun, and the run goes to the back of the queue.
const MAX_BATCH_TIME: Duration = Duration::from_secs(2);
const MAX_BATCH_BYTES: u64 = 16 << 20;
/// What is known about a file takes about this much memory, however small the file is.
const BYTES_PER_FILE: u64 = 2 << 10;
/// A restart of the database is worth another scan, but a statement that always times out looks the same.
const MAX_SCANS_INTERRUPTED: u32 = 3;

/// Fills in the batch's outcomes and files. The future may be dropped at any point, and the batch
/// can still be saved.
pub async fn render_files(
    services: &Services,
    claim: &Claim,
    batch: &mut RunBatch,
    definition: Result<Definition, Failure>,
    progress: &mut Progress,
) {
    decide_without_files(batch, definition.as_ref().err().copied()).await;
    let Ok(definition) = definition else { return };
    // A batch that holds only a part of the run was taken from a queue that is in order already.
    let readers = if batch.left_out == 0 {
        sort_by_access(services, batch, &definition).await
    } else {
        Vec::new()
    };
    let deadline = Instant::now() + MAX_BATCH_TIME;
    if matches!(progress.scan, ScanState::NotRead) && readers.len() > 1 {
        progress.scan = match SharedScan::read(readers, &definition, claim.render_options).await {
            Ok(Some(scan)) => ScanState::Read(Box::new(scan)),
            Err(error)
                if error.code == Code::Unavailable
                    && progress.scans_interrupted < MAX_SCANS_INTERRUPTED =>
            {
                progress.scans_interrupted += 1;
                return;
            }
            // After a failure, each recipient's own statement finds out whose rows are at fault.
            Ok(None) | Err(_) => ScanState::Unusable,
        };
    }
    let scan = match &progress.scan {
        ScanState::Read(scan) => Some(scan.as_ref()),
        _ => None,
    };
    make_files(services, claim, batch, &definition, scan, deadline).await;
}

/// Skips those who get no file, and records the failure if no file can be made.
async fn decide_without_files(batch: &mut RunBatch, failure: Option<Failure>) {
    for delivery in &mut batch.deliveries {
        tokio::task::consume_budget().await;
        let skip_reason = match batch.directory.access(delivery.recipient) {
            Some(person) => batch.schedule.audience.skip_reason(person),
            None => Some(SkipReason::UserInactive),
        };
        delivery.outcome = match (skip_reason, failure) {
            (Some(reason), _) => Outcome::Skipped(reason),
            (_, Some(failure)) if delivery.attempts == batch.min_attempts => {
                Outcome::NoFile(failure)
            }
            _ => Outcome::NotTried,
        };
    }
}

/// Puts the recipients with the same access side by side, and returns one of each kind.
///
/// Only a hash of each access is kept, to bound the memory. It orders the work, and never decides
/// who gets a file.
async fn sort_by_access(
    services: &Services,
    batch: &mut RunBatch,
    definition: &Definition,
) -> Vec<Viewer> {
    let (hasher, mut readers) = (RandomState::default(), Vec::new());
    let (mut place_of_hash, mut places) = (HashMap::default(), HashMap::default());
    for delivery in batch.deliveries.iter().filter(|delivery| batch.is_due(delivery)) {
        tokio::task::consume_budget().await;
        let Ok(viewer) = Viewer::within(services, batch.directory.clone(), delivery.recipient)
        else {
            continue;
        };
        let hash = hasher.hash_one(reports::access_key(&viewer, definition));
        let place = place_of_hash.entry(hash).or_insert_with(|| {
            readers.push(viewer);
            readers.len()
        });
        places.insert(delivery.id, *place);
    }
    batch.deliveries.sort_by_cached_key(|delivery| places.get(&delivery.id).copied());
    readers
}

/// Renders files until the batch is full. Neighbours with the same access share one.
async fn make_files(
    services: &Services,
    claim: &Claim,
    batch: &mut RunBatch,
    definition: &Definition,
    scan: Option<&SharedScan>,
    deadline: Instant,
) {
    let files_at_once = if scan.is_some() { SharedScan::FILES_AT_ONCE } else { 1 };
    let (mut begun, mut last_key, mut bytes) = (VecDeque::<BegunFile>::new(), None, 0);
    for index in 0..batch.deliveries.len() {
        tokio::task::consume_budget().await;
        let delivery = &batch.deliveries[index];
        if !batch.is_due(delivery) {
            continue;
        }
        let viewer = match Viewer::within(services, batch.directory.clone(), delivery.recipient) {
            Ok(viewer) => viewer,
            Err(error) => {
                batch.deliveries[index].outcome =
                    Outcome::NoFile(Failure::log_and_classify(claim, &error));
                continue;
            }
        };
        let key = Some(reports::access_key(&viewer, definition));
        if let Some(file) = begun.back_mut().filter(|_| key == last_key) {
            file.deliveries.push(index);
            continue;
        }
        if begun.len() == files_at_once
            && let Some(file) = begun.pop_front()
        {
            bytes += file.add_to(batch, claim, definition).await;
            // The limits count only once a file is done, so that every batch makes progress.
            if Instant::now() > deadline || bytes > MAX_BATCH_BYTES {
                break;
            }
        }
        let shared = scan.and_then(|scan| scan.begin_file(&viewer).ok());
        begun.push_back(BegunFile { viewer, shared, deliveries: vec![index] });
        last_key = key;
    }
    for file in begun {
        file.add_to(batch, claim, definition).await;
    }
}

struct BegunFile {
    viewer: Viewer,
    shared: Option<SharedFile>,
    /// These are indexes into `RunBatch::deliveries`.
    deliveries: Vec<usize>,
}

impl BegunFile {
    /// Finishes the file, records its deliveries' outcome, and returns how many bytes it takes.
    async fn add_to(self, batch: &mut RunBatch, claim: &Claim, definition: &Definition) -> u64 {
        let (outcome, bytes) = match finish(&self.viewer, self.shared, claim, definition).await {
            Ok(file) => {
                let bytes = BYTES_PER_FILE + file.size + file.summary.provenance.bytes();
                batch.files.push(file);
                (Outcome::File(batch.files.len() - 1), bytes)
            }
            Err(error) => (Outcome::NoFile(Failure::log_and_classify(claim, &error)), 0),
        };
        self.deliveries.into_iter().for_each(|index| batch.deliveries[index].outcome = outcome);
        bytes
    }
}

/// Statements run here, one at a time, so that a worker never needs a second connection.
async fn finish(
    viewer: &Viewer,
    shared: Option<SharedFile>,
    claim: &Claim,
    definition: &Definition,
) -> Result<Rendered> {
    if let Some(shared) = shared
        && let Some(file) = shared.finish().await?
    {
        return Ok(file);
    }
    reports::render(viewer, definition, claim.render_options).await
}
