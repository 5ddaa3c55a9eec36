//! One worker's turn at a run: decide about each waiting recipient, make files for a short while, and save once.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;

use super::claim::Claim;
use super::failures::Failure;
use super::save;
use crate::access::{Directory, ItemKind};
use crate::auth::Services;
use crate::auth::Viewer;
use crate::db::sql;
use crate::files::storage;
use crate::reports::{self, AccessKey, Definition, Rendered, SharedRows};
use crate::scheduler::DeliveryId;
use crate::scheduler::recipients::SkipReason;
use crate::scheduler::schedules::{self, Schedule};
use crate::support::error::{Code, Result};
use crate::support::ids::UserId;

/// Past any of these, no further file is begun, and the run goes to the back of the queue.
const TURN_LENGTH: Duration = Duration::from_secs(2);
const TURN_BYTES: u64 = 8 << 20;
const TURN_FILES: usize = 500;

const MAX_WORKERS_LOST: i32 = 10;
const SECONDS_AFTER_TROUBLE: f64 = 5.0;

pub struct Turn {
    pub directory: Arc<Directory>,
    pub schedule: Schedule,
    pub report_name: String,
    /// Everyone who was still waiting when the turn began.
    pub parts: Vec<Part>,
    pub files: Vec<Rendered>,
    /// The fewest failed attempts of any part. Those with more wait until these have had theirs.
    pub round: i32,
}

pub struct Part {
    pub delivery: DeliveryId,
    pub recipient: UserId,
    pub attempts: i32,
    pub outcome: Outcome,
}

#[derive(Clone, Copy)]
pub enum Outcome {
    NotTried,
    Skipped(SkipReason),
    /// By its place in `Turn::files`.
    File(usize),
    NoFile(Failure),
}

pub async fn take(services: &Services, claim: &Claim) {
    if let Err(error) = try_to_take(services, claim).await {
        tracing::warn!(tenant = %claim.tenant, run = %claim.run, cause = error.message, "a run was interrupted");
        // Failing this too, the lease runs out.
        claim.hand_back(services, SECONDS_AFTER_TROUBLE).await.ok();
    }
}

async fn try_to_take(services: &Services, claim: &Claim) -> Result<()> {
    let Some((mut turn, definition)) = prepare(services, claim).await? else { return claim.abandon(services).await };
    if turn.directory.tenant.suspended {
        return claim.hand_back(services, 0.0).await;
    }
    tokio::select! {
        () = Box::pin(turn.make_files(services, claim, definition)) => {}
        () = services.shutdown.cancelled() => {}
        // Saving finds out that the claim is gone.
        () = claim.keep(services) => {}
    }
    Box::pin(save::save(services, claim, turn)).await
}

/// Nothing when the schedule is gone.
async fn prepare(services: &Services, claim: &Claim) -> Result<Option<(Turn, Result<Definition, Failure>)>> {
    let (Some(schedule), Some(directory)) = (claim.schedule, services.directories.current(claim.tenant).await?) else {
        return Ok(None);
    };
    let mut tx = services.db.begin(claim.tenant).await?;
    let Some(schedule) = schedules::load(&mut tx, schedule).await? else { return Ok(None) };
    let Some(report) = directory.item(ItemKind::Report, schedule.audience.report).cloned() else { return Ok(None) };

    let waiting: Vec<(DeliveryId, UserId, i32)> = if claim.is_listed {
        let pending = sql("SELECT id, recipient_id, attempts FROM deliveries
                           WHERE tenant_id = $1 AND run_id = $2 AND status = 'PENDING'");
        tx.all(pending.bind(claim.run)).await?
    } else {
        schedule.audience.people(&directory).iter().map(|person| (DeliveryId::random(), person.user().id, 0)).collect()
    };
    let part = |(delivery, recipient, attempts)| Part { delivery, recipient, attempts, outcome: Outcome::NotTried };
    let parts: Vec<Part> = waiting.into_iter().map(part).collect();
    let round = parts.iter().map(|part| part.attempts).min().unwrap_or(0);

    // Room is checked before any file is made, so that running out tells nothing of a file's size.
    let room = if directory.tenant.quota_bytes.is_some() { storage::require_room(&mut tx, 1).await } else { Ok(()) };
    let definition = match room {
        _ if claim.workers_lost >= MAX_WORKERS_LOST => Err(Failure::WorkersLost),
        Err(error) if error.code == Code::LimitExceeded => Err(Failure::StorageFull),
        Err(error) => return Err(error),
        Ok(()) => match reports::definition(&mut tx, report.id).await {
            Ok(Some(definition)) => Ok(definition),
            Ok(None) => return Ok(None),
            Err(error) => Err(Failure::of(claim, &error)),
        },
    };
    let turn = Turn { directory, schedule, report_name: report.name.clone(), parts, files: Vec::new(), round };
    Ok(Some((turn, definition)))
}

impl Turn {
    /// May be dropped at any point: what is decided by then is whole.
    async fn make_files(&mut self, services: &Services, claim: &Claim, definition: Result<Definition, Failure>) {
        let shared = match &definition {
            // Should this fail, each recipient's own statement finds out whose rows are at fault.
            Ok(definition) => SharedRows::read(&self.first_readers(services), definition, claim.rendering).await.ok(),
            Err(_) => None,
        };
        let shared = shared.unwrap_or_default();
        let mut press = Press { claim, shared, started: Instant::now(), bytes: 0, made: HashMap::default() };
        for part in &mut self.parts {
            tokio::task::consume_budget().await;
            let person = self.directory.access(part.recipient);
            let skip =
                person.map_or(Some(SkipReason::UserInactive), |person| self.schedule.audience.skip_reason(person));
            part.outcome = match (skip, &definition, Viewer::within(services, self.directory.clone(), part.recipient)) {
                (Some(reason), ..) => Outcome::Skipped(reason),
                _ if part.attempts > self.round => Outcome::NotTried,
                (_, Err(failure), _) => Outcome::NoFile(*failure),
                (_, _, Err(error)) => Outcome::NoFile(Failure::of(claim, &error)),
                (None, Ok(definition), Ok(viewer)) => press.file_for(&viewer, definition, &mut self.files).await,
            };
        }
    }

    /// As many of those who are due a file as one turn could make files for.
    fn first_readers(&self, services: &Services) -> Vec<Viewer> {
        let due = self.parts.iter().filter(|part| part.attempts == self.round);
        let viewers = due.filter_map(|part| Viewer::within(services, self.directory.clone(), part.recipient).ok());
        viewers
            .filter(|viewer| self.schedule.audience.skip_reason(viewer.access()).is_none())
            .take(TURN_FILES)
            .collect()
    }
}

/// Makes one file for all recipients with the same access.
struct Press<'a> {
    claim: &'a Claim,
    shared: SharedRows,
    started: Instant,
    bytes: u64,
    made: HashMap<AccessKey, Outcome>,
}

impl Press<'_> {
    async fn file_for(&mut self, viewer: &Viewer, definition: &Definition, files: &mut Vec<Rendered>) -> Outcome {
        let key = reports::access_key(viewer, definition);
        if let Some(outcome) = self.made.get(&key) {
            return *outcome;
        }
        let is_over = self.started.elapsed() > TURN_LENGTH || self.bytes > TURN_BYTES || self.made.len() >= TURN_FILES;
        if is_over && !self.made.is_empty() {
            return Outcome::NotTried;
        }
        let outcome = match reports::render(viewer, definition, self.claim.rendering, self.shared.clone()).await {
            Ok(file) => {
                self.bytes += file.size;
                files.push(file);
                Outcome::File(files.len() - 1)
            }
            Err(error) => Outcome::NoFile(Failure::of(self.claim, &error)),
        };
        self.made.insert(key, outcome);
        outcome
    }
}
