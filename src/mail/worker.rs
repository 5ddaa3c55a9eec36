//! Sends the outbox, several mails at a time. No database connection is held while a mail server is waited for.

use std::time::Duration;

use futures_util::future::join_all;
use parking_lot::Mutex;
use tokio::time::sleep;
use tokio_util::sync::CancellationToken;
use uuid::Uuid;

use super::Composers;
use super::attempt::Sender;
use super::claims::{Claim, Outcome};
use super::relay::{Connection, Failure};
use crate::app::App;

const LANES: usize = 8;
const LOOK_EVERY: Duration = Duration::from_millis(500);
/// How long a draining server lets a mail in flight go on.
const DRAIN_LIMIT: Duration = Duration::from_secs(5);
const SETTLE_TRIES: usize = 60;

struct Worker<'a> {
    sender: Sender<'a>,
    stop: CancellationToken,
    /// Held by the one idle lane that watches the outbox, so that an idle server asks once and not once a lane.
    lookout: tokio::sync::Mutex<()>,
    last_tenant: Mutex<Uuid>,
    /// Their leases can run out while the database is away. This server at least does not send them twice.
    in_flight: Mutex<Vec<Uuid>>,
}

/// Runs until `stop`. Returns at once where mail is not set up.
pub async fn work(app: App, composers: Composers, stop: CancellationToken) {
    let Some(mailer) = &app.mailer else { return };
    let (lookout, last_tenant, in_flight) = Default::default();
    let worker = Worker { sender: Sender { app: &app, mailer, composers }, stop, lookout, last_tenant, in_flight };
    join_all((0..LANES).map(|_| worker.lane())).await;
}

impl Worker<'_> {
    async fn lane(&self) {
        while let Some(first) = self.wait_for_mail().await {
            let (mut next, mut connection) = (Some(first), None);
            while let Some(claim) = next {
                Box::pin(self.send(&claim, &mut connection)).await;
                self.in_flight.lock().retain(|mail| *mail != claim.mail);
                next = self.claim().await;
            }
            if let Some(connection) = connection {
                connection.close().await;
            }
        }
    }

    async fn wait_for_mail(&self) -> Option<Claim> {
        let _lookout = self.lookout.lock().await;
        loop {
            if let Some(claim) = self.claim().await {
                return Some(claim);
            }
            self.stop.run_until_cancelled(sleep(LOOK_EVERY)).await?;
        }
    }

    /// A database error has been logged where it arose, and the next look tries again.
    async fn claim(&self) -> Option<Claim> {
        if self.stop.is_cancelled() {
            return None;
        }
        let (after, in_flight) = (*self.last_tenant.lock(), self.in_flight.lock().clone());
        let claim = Box::pin(Claim::next(self.sender.app, after, &in_flight)).await.ok()??;
        *self.last_tenant.lock() = claim.tenant.uuid();
        self.in_flight.lock().push(claim.mail);
        Some(claim)
    }

    async fn send(&self, claim: &Claim, connection: &mut Option<Connection>) {
        let drained = async {
            self.stop.cancelled().await;
            sleep(DRAIN_LIMIT).await;
        };
        let outcome = tokio::select! {
            biased;
            outcome = self.sender.attempt(claim, connection) => outcome.unwrap_or_else(Outcome::Failed),
            () = self.keep_lease(claim) => return,
            () = drained => Outcome::Failed(Failure::passing("The server stopped during the attempt.".to_owned())),
        };
        report(claim, &outcome);
        // A sent mail that is not recorded is sent again, so the record is worth waiting for the database.
        for _ in 0..SETTLE_TRIES {
            if claim.settle(self.sender.app, &outcome).await.is_ok() || self.stop.is_cancelled() {
                break;
            }
            sleep(Duration::from_secs(1)).await;
        }
    }

    /// Returns only when the mail has passed to another worker.
    async fn keep_lease(&self, claim: &Claim) {
        let app = self.sender.app;
        loop {
            sleep(Duration::from_secs(app.settings.lease_seconds.into()) / 3).await;
            if matches!(claim.renew(app).await, Ok(false)) {
                return;
            }
        }
    }
}

fn report(claim: &Claim, outcome: &Outcome) {
    let (outcome, reason) = match outcome {
        Outcome::Sent => ("sent", None),
        Outcome::Withheld(_) => ("withheld", None),
        Outcome::Failed(failure) if claim.back_off(failure).is_some() => ("deferred", Some(&failure.reason)),
        Outcome::Failed(failure) => ("failed", Some(&failure.reason)),
    };
    if let Some(reason) = reason {
        tracing::warn!(tenant = %claim.tenant, mail = %claim.mail, attempt = claim.attempt, ?reason, "mail {outcome}");
    }
    crate::metrics::record_mail(outcome);
}
