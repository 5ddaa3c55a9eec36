//! Deciding the outcome of each delivery in a batch, and rendering the files.

use std::hash::BuildHasher;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use foldhash::fast::RandomState;

use super::batch::{Outcome, RunBatch};
use super::claim::Claim;
use super::failures::Failure;
use super::progress::{Progress, ScanState};
use crate::auth::{Services, Viewer};
use crate::reports::{self, AccessKey, Definition, SharedScan};
use crate::scheduler::audience::SkipReason;
use crate::support::error::{Code, Result};

// Past either limit, no further file is begun, and the run goes to the back of the queue.
const MAX_BATCH_TIME: Duration = Duration::from_secs(2);
const MAX_BATCH_BYTES: u64 = 8 << 20;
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
            Ok(Some(scan)) => ScanState::Read(scan),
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
        ScanState::Read(scan) => Some(scan),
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
    let mut bytes = 0;
    let mut last: Option<(AccessKey, Outcome)> = None;
    for index in 0..batch.deliveries.len() {
        tokio::task::consume_budget().await;
        let delivery = &batch.deliveries[index];
        if !batch.is_due(delivery) {
            continue;
        }
        let failed = |error| Outcome::NoFile(Failure::log_and_classify(claim, &error));
        let viewer = match Viewer::within(services, batch.directory.clone(), delivery.recipient) {
            Ok(viewer) => viewer,
            Err(error) => {
                batch.deliveries[index].outcome = failed(error);
                continue;
            }
        };
        let key = reports::access_key(&viewer, definition);
        let outcome = match &last {
            Some((last_key, outcome)) if *last_key == key => *outcome,
            // The first file is always tried, so that every batch makes progress.
            Some(_) if Instant::now() > deadline || bytes > MAX_BATCH_BYTES => return,
            _ => match reports::render(&viewer, definition, claim.render_options, scan.cloned())
                .await
            {
                Ok(file) => {
                    bytes += BYTES_PER_FILE + file.size + file.summary.provenance.bytes();
                    batch.files.push(file);
                    Outcome::File(batch.files.len() - 1)
                }
                Err(error) => failed(error),
            },
        };
        batch.deliveries[index].outcome = outcome;
        last = Some((key, outcome));
    }
}
