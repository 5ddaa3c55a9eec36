//! A worker's hold on one mail. Every write names the claim, so a worker that lost its lease changes nothing.

use uuid::Uuid;

use super::Topic;
use super::outcome::{Outcome, Record, Verdict};
use super::waiting::{LONGEST_WAIT_DAYS, given_up};
use crate::auth::Services;
use crate::db::sql;
use crate::support::error::Result;
use crate::support::ids::{TenantId, UserId};

pub struct Claim {
    pub tenant: TenantId,
    pub mail: Uuid,
    pub topic: Topic,
    pub about: Uuid,
    pub recipient: UserId,
    pub record: Record,
    pub link_only: bool,
    token: Uuid,
}

impl Claim {
    /// The longest-waiting due mail of the first tenant after `after` that has one. Tenants so take turns.
    /// A trial of a server in trouble takes the mail that is least likely to be the cause.
    pub async fn next(services: &Services, after: Uuid, except: &[Uuid], is_trial: bool) -> Result<Option<Self>> {
        let order = if is_trial { "holds, next_attempt_at" } else { "next_attempt_at" };
        let mut tx = services.db.across_tenants().await?;
        let mut found = None;
        for start in [Some(after), (!after.is_nil()).then_some(Uuid::nil())].into_iter().flatten() {
            let claim = sql(format!(
                "UPDATE mails SET claim = gen_random_uuid(), attempts = attempts + 1,
                                  next_attempt_at = clock_now() + make_interval(secs => $3)
                 WHERE (tenant_id, id) = (
                     SELECT tenant_id, id FROM mails m
                     WHERE status = 'QUEUED' AND tenant_id > $1 AND next_attempt_at <= (SELECT clock_now())
                       AND id <> ALL ($2) AND NOT (SELECT suspended FROM tenants WHERE id = m.tenant_id)
                     ORDER BY tenant_id, {order} LIMIT 1 FOR UPDATE SKIP LOCKED)
                 RETURNING tenant_id, id, topic, about_id, recipient_id, link_only, claim, attempts, holds,
                           coalesce(held_since <= clock_now() - make_interval(days => $4), false)"
            ));
            found = tx
                .optional(claim.bind(start).bind(except).bind(lease_seconds(services)).bind(LONGEST_WAIT_DAYS))
                .await?;
            if found.is_some() {
                break;
            }
        }
        tx.commit().await?;
        Ok(found.map(|(tenant, mail, topic, about, recipient, link_only, token, attempt, holds, has_waited_enough)| {
            let record = Record { attempt, holds, has_waited_enough };
            Self { tenant, mail, topic, about, recipient, record, link_only, token }
        }))
    }

    /// False once another worker has taken the mail.
    pub async fn renew(&self, services: &Services) -> Result<bool> {
        let mut tx = services.db.begin(self.tenant).await?;
        let renew = sql("UPDATE mails SET next_attempt_at = clock_now() + make_interval(secs => $4)
                         WHERE tenant_id = $1 AND id = $2 AND claim = $3");
        let held = tx.execute(renew.bind(self.mail).bind(self.token).bind(lease_seconds(services))).await? == 1;
        tx.commit().await?;
        Ok(held)
    }

    pub async fn settle(&self, services: &Services, outcome: &Outcome, verdict: &Verdict) -> Result<()> {
        let (reason, reply_code) = match (outcome, verdict) {
            (Outcome::Sent, _) => (None, None),
            (Outcome::Withheld(reason), _) => (Some(reason.clone()), None),
            (Outcome::NotSent(trouble), Verdict::GivenUp) => (Some(trouble.reason() + &given_up()), trouble.reply_code),
            (Outcome::NotSent(trouble), _) => (Some(trouble.reason()), trouble.reply_code),
        };
        let (status, wait) = match *verdict {
            Verdict::Sent => ("SENT", 0),
            Verdict::Withheld => ("WITHHELD", 0),
            Verdict::Failed | Verdict::GivenUp => ("FAILED", 0),
            Verdict::Deferred(wait) | Verdict::Held(Some(wait)) => ("QUEUED", wait),
            Verdict::Held(None) | Verdict::Lightened => ("QUEUED", 0),
        };
        let is_held = matches!(verdict, Verdict::Held(_) | Verdict::GivenUp);
        let is_lightened = matches!(verdict, Verdict::Lightened);
        let attempts = self.record.attempt - i32::from(is_held || is_lightened);
        let holds = self.record.holds + i32::from(matches!(verdict, Verdict::Held(Some(_))));
        // A link that need not wait keeps its place at the front.
        let settle = sql("UPDATE mails SET status = $4, claim = NULL, reason = $6, reply_code = $7,
                 next_attempt_at = CASE WHEN topic = 'LINK' AND $5 = 0 THEN 'epoch'
                                        ELSE clock_now() + make_interval(secs => $5) END,
                 finished_at = CASE WHEN $4 <> 'QUEUED' THEN clock_now() END,
                 attempts = $8, holds = $9, link_only = link_only OR $10,
                 held_since = coalesce(held_since, CASE WHEN $11 THEN clock_now() END)
             WHERE tenant_id = $1 AND id = $2 AND claim = $3");
        let settle = settle.bind(self.mail).bind(self.token).bind(status).bind(wait).bind(reason);
        let settle = settle.bind(reply_code.map(i32::from)).bind(attempts).bind(holds).bind(is_lightened).bind(is_held);
        let mut tx = services.db.begin(self.tenant).await?;
        tx.execute(settle).await?;
        tx.commit().await
    }
}

fn lease_seconds(services: &Services) -> f64 {
    services.settings.lease_seconds.into()
}
