//! A worker's hold on one mail. Every write names the claim, so a worker that lost its lease
//! changes nothing.

use chrono::DateTime;
use diesel::dsl::{IntervalDsl, case_when};
use diesel::prelude::*;
use diesel::sql_types::{self, Bool, Timestamptz};
use uuid::Uuid;

use super::outbox::{Status, Topic};
use super::outcome::{AttemptHistory, Outcome, Verdict};
use super::waiting::{LONGEST_WAIT_DAYS, give_up_note};
use crate::auth::Services;
use crate::db::functions::{clock_now, coalesce};
use crate::db::schema::mails;
use crate::db::sql;
use crate::support::error::Result;
use crate::support::ids::{TenantId, UserId};

#[derive(QueryableByName)]
#[diesel(table_name = mails)]
pub struct Claim {
    #[diesel(column_name = tenant_id)]
    pub tenant: TenantId,
    #[diesel(column_name = id)]
    pub mail: Uuid,
    pub topic: Topic,
    #[diesel(column_name = about_id)]
    pub about: Uuid,
    #[diesel(column_name = recipient_id)]
    pub recipient: UserId,
    #[diesel(embed)]
    pub history: AttemptHistory,
    pub link_only: bool,
    #[diesel(sql_type = sql_types::Uuid)]
    token: Uuid,
}

impl Claim {
    /// Claims the longest-waiting due mail of the first tenant after `after` that has one, so
    /// tenants take turns.
    ///
    /// A probe of a failing server takes the mail that is least likely to be the cause.
    pub async fn next(
        services: &Services,
        after: Uuid,
        except: &[Uuid],
        is_probe: bool,
    ) -> Result<Option<Self>> {
        let order = if is_probe { "holds, next_attempt_at" } else { "next_attempt_at" };
        let mut tx = services.db.across_tenants().await?;
        let mut found = None;
        for start in [Some(after), (!after.is_nil()).then_some(Uuid::nil())].into_iter().flatten() {
            // This is raw SQL because its plan matters: it must walk the index of due mail.
            let claim = sql(format!(
                "UPDATE mails SET claim = gen_random_uuid(), attempts = attempts + 1,
                                  next_attempt_at = clock_now() + make_interval(secs => $3)
                 WHERE (tenant_id, id) = (
                     SELECT tenant_id, id FROM mails m
                     WHERE status = 'QUEUED' AND tenant_id > $1 AND next_attempt_at <= (SELECT clock_now())
                       AND id <> ALL ($2) AND NOT (SELECT suspended FROM tenants WHERE id = m.tenant_id)
                     ORDER BY tenant_id, {order} LIMIT 1 FOR UPDATE SKIP LOCKED)
                 RETURNING tenant_id, id, topic, about_id, recipient_id, link_only, claim AS token,
                           attempts AS attempt, holds,
                           coalesce(held_since <= clock_now() - make_interval(days => $4), false) AS has_waited_enough"
            ));
            let claim = claim.bind(start).bind(except).bind(lease_seconds(services));
            found = tx.fetch_optional(claim.bind(LONGEST_WAIT_DAYS)).await?;
            if found.is_some() {
                break;
            }
        }
        tx.commit().await?;
        Ok(found)
    }

    /// Extends the lease. Returns false once another worker has taken the mail.
    pub async fn renew(&self, services: &Services) -> Result<bool> {
        let mut tx = services.db.begin(self.tenant).await?;
        let lease_end = clock_now() + lease_seconds(services).seconds();
        let renew = diesel::update(mails::table.find((self.tenant, self.mail)))
            .filter(mails::claim.eq(self.token))
            .set(mails::next_attempt_at.eq(lease_end));
        let is_still_claimed = tx.execute(renew).await? == 1;
        tx.commit().await?;
        Ok(is_still_claimed)
    }

    /// Stores the result of the attempt and releases the claim.
    pub async fn record_outcome(
        &self,
        services: &Services,
        outcome: &Outcome,
        verdict: &Verdict,
    ) -> Result<()> {
        let (reason, reply_code) = match (outcome, verdict) {
            (Outcome::Sent, _) => (None, None),
            (Outcome::Withheld(reason), _) => (Some(reason.clone()), None),
            (Outcome::NotSent(failure), Verdict::GivenUp) => {
                (Some(failure.reason() + &give_up_note()), failure.reply_code)
            }
            (Outcome::NotSent(failure), _) => (Some(failure.reason()), failure.reply_code),
        };
        let (status, wait) = match *verdict {
            Verdict::Sent => (Status::Sent, 0),
            Verdict::Withheld => (Status::Withheld, 0),
            Verdict::Failed | Verdict::GivenUp => (Status::Failed, 0),
            Verdict::Deferred(wait) | Verdict::Held(Some(wait)) => (Status::Queued, wait),
            Verdict::Held(None) | Verdict::TooLarge => (Status::Queued, 0),
        };
        let is_held = matches!(verdict, Verdict::Held(_) | Verdict::GivenUp);
        let is_too_large = matches!(verdict, Verdict::TooLarge);
        let attempts = self.history.attempt - i32::from(is_held || is_too_large);
        let holds = self.history.holds + i32::from(matches!(verdict, Verdict::Held(Some(_))));
        // A link that need not wait keeps its place at the front.
        let goes_first = (self.topic == Topic::Link && wait == 0).into_sql::<Bool>();
        let next_attempt_at = case_when::<_, _, Timestamptz>(goes_first, DateTime::UNIX_EPOCH)
            .otherwise(clock_now() + wait.seconds());
        let is_finished = (status != Status::Queued).into_sql::<Bool>();
        let held_since = coalesce(mails::held_since, clock_now()).nullable();
        let changes = (
            mails::status.eq(status),
            mails::claim.eq(None::<Uuid>),
            mails::reason.eq(reason),
            mails::reply_code.eq(reply_code.map(i32::from)),
            mails::next_attempt_at.eq(next_attempt_at),
            mails::finished_at.eq(case_when::<_, _, Timestamptz>(is_finished, clock_now())),
            mails::attempts.eq(attempts),
            mails::holds.eq(holds),
            is_too_large.then_some(mails::link_only.eq(true)),
            is_held.then_some(mails::held_since.eq(held_since)),
        );
        let row = mails::table.find((self.tenant, self.mail)).filter(mails::claim.eq(self.token));
        let mut tx = services.db.begin(self.tenant).await?;
        tx.execute(diesel::update(row).set(changes)).await?;
        tx.commit().await
    }
}

fn lease_seconds(services: &Services) -> f64 {
    services.settings.lease_seconds.into()
}
