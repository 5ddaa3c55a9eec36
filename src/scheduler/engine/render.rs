//! Deciding the outcome of each delivery in a batch, and rendering the files.

use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::batch::{Outcome, RunBatch};
use super::claim::Claim;
use super::failures::Failure;
use crate::auth::{Services, Viewer};
use crate::reports::{self, AccessKey, Definition, Rendered, SharedRows};
use crate::scheduler::audience::SkipReason;

// Past any of these limits, no further file is begun, and the run goes to the back of the queue.
const MAX_BATCH_TIME: Duration = Duration::from_secs(2);
const MAX_BATCH_BYTES: u64 = 8 << 20;
const MAX_BATCH_FILES: usize = 500;

/// Fills in the batch's outcomes and files. The future may be dropped at any point, and the batch
/// can still be saved.
pub async fn render_files(
    services: &Services,
    claim: &Claim,
    batch: &mut RunBatch,
    definition: Result<Definition, Failure>,
) {
    let shared_rows = match &definition {
        // If this fails, each recipient's own statement finds out whose rows are at fault.
        Ok(definition) => {
            let recipients = first_recipients(services, batch);
            SharedRows::read(&recipients, definition, claim.render_options).await.ok()
        }
        Err(_) => None,
    };
    let mut cache = RenderCache::new(claim, shared_rows.unwrap_or_default());
    for delivery in &mut batch.deliveries {
        tokio::task::consume_budget().await;
        let skip_reason = match batch.directory.access(delivery.recipient) {
            Some(person) => batch.schedule.audience.skip_reason(person),
            None => Some(SkipReason::UserInactive),
        };
        let viewer = Viewer::within(services, batch.directory.clone(), delivery.recipient);
        delivery.outcome = match (skip_reason, &definition, viewer) {
            (Some(reason), ..) => Outcome::Skipped(reason),
            _ if delivery.attempts > batch.min_attempts => Outcome::NotTried,
            (_, Err(failure), _) => Outcome::NoFile(*failure),
            (_, _, Err(error)) => Outcome::NoFile(Failure::log_and_classify(claim, &error)),
            (None, Ok(definition), Ok(viewer)) => {
                cache.file_for(&viewer, definition, &mut batch.files).await
            }
        };
    }
}

/// Returns as many of the recipients who are due a file as one batch could render files for.
fn first_recipients(services: &Services, batch: &RunBatch) -> Vec<Viewer> {
    let due = batch.deliveries.iter().filter(|delivery| delivery.attempts == batch.min_attempts);
    due.filter_map(|delivery| {
        Viewer::within(services, batch.directory.clone(), delivery.recipient).ok()
    })
    .filter(|viewer| batch.schedule.audience.skip_reason(viewer.access()).is_none())
    .take(MAX_BATCH_FILES)
    .collect()
}

/// Renders one file for all recipients with the same access, within the limits of a batch.
struct RenderCache<'a> {
    claim: &'a Claim,
    shared_rows: SharedRows,
    started: Instant,
    bytes: u64,
    outcomes: HashMap<AccessKey, Outcome>,
}

impl<'a> RenderCache<'a> {
    fn new(claim: &'a Claim, shared_rows: SharedRows) -> Self {
        Self { claim, shared_rows, started: Instant::now(), bytes: 0, outcomes: HashMap::default() }
    }

    async fn file_for(
        &mut self,
        viewer: &Viewer,
        definition: &Definition,
        files: &mut Vec<Rendered>,
    ) -> Outcome {
        let key = reports::access_key(viewer, definition);
        if let Some(outcome) = self.outcomes.get(&key) {
            return *outcome;
        }
        // The first file is always tried, so that every batch makes progress.
        if self.is_over_limit() && !self.outcomes.is_empty() {
            return Outcome::NotTried;
        }
        let rendered = reports::render(
            viewer,
            definition,
            self.claim.render_options,
            self.shared_rows.clone(),
        );
        let outcome = match rendered.await {
            Ok(file) => {
                self.bytes += file.size;
                files.push(file);
                Outcome::File(files.len() - 1)
            }
            Err(error) => Outcome::NoFile(Failure::log_and_classify(self.claim, &error)),
        };
        self.outcomes.insert(key, outcome);
        outcome
    }

    fn is_over_limit(&self) -> bool {
        self.started.elapsed() > MAX_BATCH_TIME
            || self.bytes > MAX_BATCH_BYTES
            || self.outcomes.len() >= MAX_BATCH_FILES
    }
}
