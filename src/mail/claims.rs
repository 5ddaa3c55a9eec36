//! A worker's hold on one mail. Every write names the claim, so a worker that lost its lease changes nothing.

use uuid::Uuid;

use super::Topic;
use super::relay::Failure;
use crate::app::App;
use crate::db::sql;
use crate::error::Result;
use crate::ids::{TenantId, UserId};

/// Seconds to wait after the first failed attempt, the second, and so on. One more failure is the last.
const BACK_OFF: [i32; 9] = [5, 30, 120, 600, 1_800, 3_600, 3 * 3_600, 6 * 3_600, 12 * 3_600];
pub const MAX_ATTEMPTS: i32 = BACK_OFF.len() as i32 + 1;
const MAX_REASON_CHARS: usize = 500;

pub struct Claim {
    pub tenant: TenantId,
    pub mail: Uuid,
    pub topic: Topic,
    pub about: Uuid,
    pub recipient: UserId,
    /// Counted when claimed, so that a mail which kills its worker also runs out of attempts.
    pub attempt: i32,
    token: Uuid,
}

pub enum Outcome {
    Sent,
    Withheld(String),
    Failed(Failure),
}

impl Claim {
    /// The longest-waiting due mail of the first tenant after `after` that has one. Tenants so take turns.
    pub async fn next(app: &App, after: Uuid, except: &[Uuid]) -> Result<Option<Self>> {
        let mut tx = app.db.across_tenants().await?;
        let mut found = None;
        for start in [Some(after), (!after.is_nil()).then_some(Uuid::nil())].into_iter().flatten() {
            let claim = sql("UPDATE mails SET claim = gen_random_uuid(), attempts = attempts + 1,
                                              next_attempt_at = clock_now() + make_interval(secs => $3)
                 WHERE (tenant_id, id) = (
                     SELECT tenant_id, id FROM mails m
                     WHERE status = 'QUEUED' AND tenant_id > $1 AND next_attempt_at <= (SELECT clock_now())
                       AND id <> ALL ($2) AND NOT (SELECT suspended FROM tenants WHERE id = m.tenant_id)
                     ORDER BY tenant_id, next_attempt_at LIMIT 1 FOR UPDATE SKIP LOCKED)
                 RETURNING tenant_id, id, topic, about_id, recipient_id, attempts, claim");
            found = tx.optional(claim.bind(start).bind(except).bind(lease_seconds(app))).await?;
            if found.is_some() {
                break;
            }
        }
        tx.commit().await?;
        Ok(found.map(|(tenant, mail, topic, about, recipient, attempt, token)| Self {
            tenant,
            mail,
            topic,
            about,
            recipient,
            attempt,
            token,
        }))
    }

    /// False once another worker has taken the mail.
    pub async fn renew(&self, app: &App) -> Result<bool> {
        let mut tx = app.db.begin(self.tenant).await?;
        let renew = sql("UPDATE mails SET next_attempt_at = clock_now() + make_interval(secs => $4)
                         WHERE tenant_id = $1 AND id = $2 AND claim = $3");
        let held = tx.execute(renew.bind(self.mail).bind(self.token).bind(lease_seconds(app))).await? == 1;
        tx.commit().await?;
        Ok(held)
    }

    /// The seconds until the next attempt, if there is to be one.
    pub fn back_off(&self, failure: &Failure) -> Option<i32> {
        BACK_OFF.get(self.attempt as usize - 1).copied().filter(|_| !failure.is_final)
    }

    pub async fn settle(&self, app: &App, outcome: &Outcome) -> Result<()> {
        let (status, wait, reason, reply_code) = match outcome {
            Outcome::Sent => ("SENT", None, None, None),
            Outcome::Withheld(reason) => ("WITHHELD", None, Some(reason), None),
            Outcome::Failed(failure) => {
                let wait = self.back_off(failure);
                (if wait.is_some() { "QUEUED" } else { "FAILED" }, wait, Some(&failure.reason), failure.reply_code)
            }
        };
        // Part of a reason is whatever the mail server chose to say.
        let reason: Option<String> =
            reason.map(|reason| reason.replace(char::is_control, " ").chars().take(MAX_REASON_CHARS).collect());
        let settle = sql("UPDATE mails SET status = $4, claim = NULL, reason = $6, reply_code = $7,
                              next_attempt_at = clock_now() + make_interval(secs => coalesce($5, 0)),
                              finished_at = CASE WHEN $5 IS NULL THEN clock_now() END
                          WHERE tenant_id = $1 AND id = $2 AND claim = $3");
        let settle = settle.bind(self.mail).bind(self.token).bind(status).bind(wait).bind(reason);
        let mut tx = app.db.begin(self.tenant).await?;
        tx.execute(settle.bind(reply_code.map(i32::from))).await?;
        tx.commit().await
    }
}

fn lease_seconds(app: &App) -> f64 {
    app.settings.lease_seconds.into()
}
