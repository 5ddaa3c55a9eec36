//! One attempt to send one mail, from its claim to its record.

use std::sync::Arc;
use std::time::Duration;

use tokio::time::sleep;
use tokio_util::sync::CancellationToken;

use super::claims::Claim;
use super::connection::Connection;
use super::failure::{Cause, Failure, Step};
use super::outcome::{MAX_ATTEMPTS, Outcome, Verdict};
use super::{Composed, Composers, Email, Mailer, Topic};
use crate::auth::{Services, Viewer};
use crate::support::error::Error;
use crate::support::metrics;

/// How long a draining server lets a mail in flight go on.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(5);
const RECORDING_TRIES: usize = 60;

#[derive(Clone)]
pub struct Sender {
    pub services: Services,
    pub mailer: Arc<Mailer>,
    pub composers: Composers,
    pub stop: CancellationToken,
}

impl Sender {
    /// Makes one attempt and records it. Returns `None` if the mail has passed to another worker.
    ///
    /// `idle` holds the connection left over from the mail before, and afterwards one for the next.
    pub async fn send(&self, claim: &Claim, idle: &mut Option<Connection>) -> Option<Outcome> {
        let drained = async {
            self.stop.cancelled().await;
            sleep(DRAIN_TIMEOUT).await;
            Failure::new(
                Step::Message,
                Cause::MailTemporary,
                "The server stopped during the attempt.",
            )
        };
        let outcome = tokio::select! {
            biased;
            outcome = Box::pin(self.attempt(&self.mailer, claim, idle)) => outcome.unwrap_or_else(Outcome::NotSent),
            () = self.keep_lease(claim) => return None,
            failure = drained => Outcome::NotSent(failure),
        };
        let verdict = Verdict::of(&claim.history, &outcome);
        log_attempt(claim, &outcome, &verdict);
        // A sent mail that is not recorded is sent again, so the record is worth waiting for the
        // database.
        for _ in 0..RECORDING_TRIES {
            if claim.record_outcome(&self.services, &outcome, &verdict).await.is_ok()
                || self.stop.is_cancelled()
            {
                break;
            }
            sleep(Duration::from_secs(1)).await;
        }
        if matches!(&outcome, Outcome::NotSent(failure) if failure.cause.server_message().is_some())
            && let Some(refused) = idle.take()
        {
            refused.close().await;
        }
        Some(outcome)
    }

    async fn attempt(
        &self,
        mailer: &Mailer,
        claim: &Claim,
        idle: &mut Option<Connection>,
    ) -> Result<Outcome, Failure> {
        if claim.history.attempt > MAX_ATTEMPTS {
            return Err(Failure::new(
                Step::Writing,
                Cause::MailPermanent,
                "The last attempt was cut off.",
            ));
        }
        // Connecting comes first, so that a slow greeting puts no time between the check of access
        // and the sending.
        let connection = mailer.relay.connect(idle.take()).await?;
        let connection = idle.insert(connection);
        let (viewer, mut email) = match self.compose(claim).await? {
            Ok(ready) => ready,
            Err(reason) => return Ok(Outcome::Withheld(reason)),
        };
        if let Some(link_only_email) = email.without_attachment.take_if(|_| claim.link_only) {
            email = *link_only_email;
        }
        mailer.send(connection, claim.mail, &viewer.user().email, email).await?;
        Ok(Outcome::Sent)
    }

    /// Returns the recipient and their email, or else the reason why it is withheld.
    async fn compose(&self, claim: &Claim) -> Result<Result<(Viewer, Email), String>, Failure> {
        let not_now = |error: Error| {
            Failure::new(
                Step::Writing,
                Cause::MailTemporary,
                format!("The mail could not be written: {}", error.message),
            )
        };
        let Some(directory) =
            self.services.directories.current(claim.tenant).await.map_err(not_now)?
        else {
            return Ok(Err("The tenant is deleted.".to_owned()));
        };
        if directory.user(claim.recipient).is_none_or(|user| !user.active) {
            return Ok(Err("The recipient is not active.".to_owned()));
        }
        let viewer = Viewer::within(&self.services, directory, claim.recipient).map_err(not_now)?;
        let composer = match claim.topic {
            Topic::Delivery => self.composers.delivery,
            Topic::Notification => self.composers.notification,
            Topic::Link => self.composers.link,
        };
        let composed = composer(&viewer, claim.about).await.map_err(not_now)?;
        Ok(match composed {
            Composed::Send(email) => Ok((viewer, email)),
            Composed::Withhold(reason) => Err(reason),
        })
    }

    /// Returns only when the mail has passed to another worker.
    async fn keep_lease(&self, claim: &Claim) {
        loop {
            sleep(Duration::from_secs(self.services.settings.lease_seconds.into()) / 3).await;
            if matches!(claim.renew(&self.services).await, Ok(false)) {
                return;
            }
        }
    }
}

fn log_attempt(claim: &Claim, outcome: &Outcome, verdict: &Verdict) {
    metrics::record_mails(verdict.name(), 1);
    let Outcome::NotSent(Failure { step, cause, detail: reason, .. }) = outcome else { return };
    let (tenant, mail, step, verdict) = (claim.tenant, claim.mail, step.activity(), verdict.name());
    // Meeting a limit is how the sender finds it, and needs nobody's attention.
    if matches!(cause, Cause::Connections | Cause::Rate | Cause::Size) {
        tracing::info!(%tenant, %mail, step, ?reason, "mail {verdict}");
    } else {
        tracing::warn!(%tenant, %mail, attempt = claim.history.attempt, step, ?reason, "mail {verdict}");
    }
}
