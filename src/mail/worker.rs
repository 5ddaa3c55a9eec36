//! Sends the outbox at the pace that the mail server allows. No database connection is held while that is waited for.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use futures_util::future::join_all;
use tokio::task::{self, JoinError, JoinSet};
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::attempt::Sender;
use super::claims::Claim;
use super::connection::Connection;
use super::outcome::Outcome;
use super::pace::Pace;
use super::trouble::{Cause, Step};
use super::{Composers, Mailer, waiting};
use crate::auth::Services;
use crate::support::metrics;

const LOOK_EVERY: Duration = Duration::from_millis(500);
/// Going through a long queue takes time, so the next pass waits this many times as long.
const REST_AFTER_HOLDING: u32 = 50;
const LONGEST_REST: Duration = Duration::from_secs(30);

struct Worker {
    sender: Sender,
    pace: Pace,
    attempts: JoinSet<Finished>,
    /// Their leases can run out while the database is away. This server at least does not send them twice.
    in_flight: HashMap<task::Id, Uuid>,
    idle: Vec<Connection>,
    last_tenant: Uuid,
    next_holding: Instant,
}

struct Finished {
    began: Instant,
    holds: i32,
    outcome: Option<Outcome>,
    connection: Option<Connection>,
}

/// Runs until `stop`.
pub async fn work(services: Services, mailer: Arc<Mailer>, composers: Composers, stop: CancellationToken) {
    let mut worker = Worker {
        pace: Pace::new(services.settings.mail.smtp_connections.into(), Instant::now()),
        sender: Sender { services, mailer, composers, stop: stop.clone() },
        attempts: JoinSet::new(),
        in_flight: HashMap::default(),
        idle: Vec::new(),
        last_tenant: Uuid::nil(),
        next_holding: Instant::now(),
    };
    while !stop.is_cancelled() {
        let rest = Box::pin(worker.act()).await;
        metrics::record_mail_pace(worker.pace.connections(), worker.pace.gap(), worker.pace.trouble().is_some());
        if !rest.is_zero() {
            tokio::select! {
                Some(finished) = worker.attempts.join_next_with_id() => worker.learn(finished),
                () = tokio::time::sleep(rest) => {}
                () = stop.cancelled() => {}
            }
        }
        while let Some(finished) = worker.attempts.try_join_next_with_id() {
            worker.learn(finished);
        }
    }
    while let Some(finished) = worker.attempts.join_next_with_id().await {
        worker.learn(finished);
    }
    worker.keep_idle(0).await;
}

impl Worker {
    /// Starts a mail if one may start. Says how long there is nothing to do, unless an attempt ends.
    async fn act(&mut self) -> Duration {
        let free = self.pace.connections().saturating_sub(self.attempts.len());
        self.keep_idle(free).await;
        let wait = self.pace.next_start().saturating_duration_since(Instant::now());
        if let Some(trouble) = self.pace.trouble().filter(|_| !wait.is_zero()) {
            // Another server on the same account may have a use for the connections.
            self.keep_idle(0).await;
            self.hold_waiting(trouble).await;
        }
        if free == 0 {
            return LOOK_EVERY;
        }
        if !wait.is_zero() {
            return self.pace.next_start().saturating_duration_since(Instant::now()).min(LOOK_EVERY);
        }

        let in_flight: Vec<Uuid> = self.in_flight.values().copied().collect();
        let is_trial = self.pace.trouble().is_some();
        // A database error has been logged where it arose, and the next look tries again.
        if let Ok(Some(claim)) = Claim::next(&self.sender.services, self.last_tenant, &in_flight, is_trial).await {
            self.start(claim);
            return Duration::ZERO;
        }
        if self.attempts.is_empty() {
            self.pace.idle(Instant::now());
        }
        self.keep_idle(0).await;
        LOOK_EVERY
    }

    fn start(&mut self, claim: Claim) {
        let (sender, mut connection, mail, began) = (self.sender.clone(), self.idle.pop(), claim.mail, Instant::now());
        self.last_tenant = claim.tenant.uuid();
        self.pace.started(began);
        let attempt = self.attempts.spawn(async move {
            let outcome = Box::pin(sender.send(&claim, &mut connection)).await;
            Finished { began, holds: claim.record.holds, outcome, connection }
        });
        self.in_flight.insert(attempt.id(), mail);
    }

    fn learn(&mut self, finished: Result<(task::Id, Finished), JoinError>) {
        self.in_flight.remove(&finished.as_ref().map_or_else(JoinError::id, |(id, _)| *id));
        let Finished { began, holds, outcome, connection } = match finished {
            Ok((_, finished)) => finished,
            Err(cause) => return tracing::error!(%cause, "an attempt to send a mail broke off"),
        };
        let (now, others) = (Instant::now(), self.attempts.len() + self.idle.len());
        match outcome {
            Some(Outcome::Sent) => self.pace.sent(began),
            Some(Outcome::NotSent(trouble)) if trouble.cause.shared_words().is_some() => {
                metrics::record_mail_trouble(label(trouble.cause, trouble.step));
                self.pace.held(&trouble, holds, others, now);
            }
            _ => self.pace.passed_over(began, now),
        }
        self.idle.extend(connection);
    }

    async fn keep_idle(&mut self, most: usize) {
        join_all(self.idle.drain(most.min(self.idle.len())..).map(Connection::close)).await;
    }

    async fn hold_waiting(&mut self, trouble: Cause) {
        let began = Instant::now();
        let Some(reason) = trouble.shared_words().filter(|_| began >= self.next_holding) else { return };
        let held = waiting::hold(&self.sender.services, reason).await.unwrap_or_default();
        if held.failed > 0 {
            tracing::warn!(mails = held.failed, reason, "mail failed after {} days", waiting::LONGEST_WAIT_DAYS);
            metrics::record_mails("failed", held.failed);
        }
        if !held.may_be_more {
            self.next_holding = Instant::now() + (began.elapsed() * REST_AFTER_HOLDING).clamp(LOOK_EVERY, LONGEST_REST);
        }
    }
}

fn label(cause: Cause, step: Step) -> &'static str {
    match (cause, step) {
        (Cause::Connections, _) => "connections",
        (Cause::Rate, _) => "rate",
        (Cause::Quota, _) => "quota",
        (_, Step::Connect | Step::Greeting) => "unreachable",
        (_, Step::Tls) => "tls",
        (_, Step::Token | Step::SignIn) => "sign_in",
        _ => "refused",
    }
}
