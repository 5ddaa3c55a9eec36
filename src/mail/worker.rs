//! Sends the outbox at the pace that the mail server allows.
//!
//! It holds no database connection while it waits for the mail server.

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
use super::failure::{Cause, Step};
use super::outcome::Outcome;
use super::pace::Pace;
use super::{Composers, Mailer, waiting};
use crate::auth::Services;
use crate::support::metrics;

const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// Going through a long queue takes time, so the next pass waits this many times as long.
const REST_AFTER_HOLDING: u32 = 50;
const LONGEST_REST: Duration = Duration::from_secs(30);

struct Worker {
    sender: Sender,
    pace: Pace,
    attempts: JoinSet<Finished>,
    /// The mails being sent. Their leases can run out while the database is away, and this list
    /// keeps at least this server from sending them twice.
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

/// Sends mail until `stop` is cancelled.
pub async fn work(
    services: Services,
    mailer: Arc<Mailer>,
    composers: Composers,
    stop: CancellationToken,
) {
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
        let rest = Box::pin(worker.start_next()).await;
        metrics::record_mail_pace(
            worker.pace.connections(),
            worker.pace.gap(),
            worker.pace.failure().is_some(),
        );
        if !rest.is_zero() {
            tokio::select! {
                Some(finished) = worker.attempts.join_next_with_id() => worker.on_finished(finished),
                () = tokio::time::sleep(rest) => {}
                () = stop.cancelled() => {}
            }
        }
        while let Some(finished) = worker.attempts.try_join_next_with_id() {
            worker.on_finished(finished);
        }
    }
    while let Some(finished) = worker.attempts.join_next_with_id().await {
        worker.on_finished(finished);
    }
    worker.close_idle_beyond(0).await;
}

impl Worker {
    /// Starts a mail if one may start. Returns how long there is nothing to do, unless an attempt
    /// ends.
    async fn start_next(&mut self) -> Duration {
        let free = self.pace.connections().saturating_sub(self.attempts.len());
        self.close_idle_beyond(free).await;
        let wait = self.pace.next_start().saturating_duration_since(Instant::now());
        if let Some(failure) = self.pace.failure().filter(|_| !wait.is_zero()) {
            // Another server on the same account may have a use for the connections.
            self.close_idle_beyond(0).await;
            self.hold_waiting(failure).await;
        }
        if free == 0 {
            return POLL_INTERVAL;
        }
        if !wait.is_zero() {
            return self
                .pace
                .next_start()
                .saturating_duration_since(Instant::now())
                .min(POLL_INTERVAL);
        }

        let in_flight: Vec<Uuid> = self.in_flight.values().copied().collect();
        let is_probe = self.pace.failure().is_some();
        // A database error has been logged where it arose, and the next look tries again.
        if let Ok(Some(claim)) =
            Claim::next(&self.sender.services, self.last_tenant, &in_flight, is_probe).await
        {
            self.start(claim);
            return Duration::ZERO;
        }
        if self.attempts.is_empty() {
            self.pace.idle(Instant::now());
        }
        self.close_idle_beyond(0).await;
        POLL_INTERVAL
    }

    fn start(&mut self, claim: Claim) {
        let (sender, mut connection) = (self.sender.clone(), self.idle.pop());
        let (mail, began) = (claim.mail, Instant::now());
        self.last_tenant = claim.tenant.uuid();
        self.pace.started(began);
        let attempt = self.attempts.spawn(async move {
            let outcome = Box::pin(sender.send(&claim, &mut connection)).await;
            Finished { began, holds: claim.history.holds, outcome, connection }
        });
        self.in_flight.insert(attempt.id(), mail);
    }

    fn on_finished(&mut self, finished: Result<(task::Id, Finished), JoinError>) {
        self.in_flight.remove(&finished.as_ref().map_or_else(JoinError::id, |(id, _)| *id));
        let Finished { began, holds, outcome, connection } = match finished {
            Ok((_, finished)) => finished,
            Err(cause) => return tracing::error!(%cause, "an attempt to send a mail broke off"),
        };
        let (now, others) = (Instant::now(), self.attempts.len() + self.idle.len());
        match outcome {
            Some(Outcome::Sent) => self.pace.sent(began),
            Some(Outcome::NotSent(failure)) if failure.cause.server_message().is_some() => {
                metrics::record_mail_trouble(label(failure.cause, failure.step));
                self.pace.held(&failure, holds, others, now);
            }
            _ => self.pace.skipped(began, now),
        }
        self.idle.extend(connection);
    }

    async fn close_idle_beyond(&mut self, most: usize) {
        join_all(self.idle.drain(most.min(self.idle.len())..).map(Connection::close)).await;
    }

    async fn hold_waiting(&mut self, failure: Cause) {
        let began = Instant::now();
        let Some(reason) = failure.server_message().filter(|_| began >= self.next_holding) else {
            return;
        };
        let held = waiting::hold(&self.sender.services, reason).await.unwrap_or_default();
        if held.failed > 0 {
            tracing::warn!(
                mails = held.failed,
                reason,
                "mail failed after {} days",
                waiting::LONGEST_WAIT_DAYS
            );
            metrics::record_mails("failed", held.failed);
        }
        if !held.may_be_more {
            self.next_holding = Instant::now()
                + (began.elapsed() * REST_AFTER_HOLDING).clamp(POLL_INTERVAL, LONGEST_REST);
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
