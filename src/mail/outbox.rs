//! Putting mail in the outbox, and taking it out again.

use chrono::{DateTime, Utc};
use diesel::dsl::IntervalDsl;
use diesel::prelude::*;
use strum::{EnumString, IntoStaticStr};
use uuid::Uuid;

use super::setting::is_on;
use crate::auth::Services;
use crate::db::functions::clock_now;
use crate::db::schema::mails;
use crate::db::{Tx, sql, stored_as_text};
use crate::support::error::Result;
use crate::support::ids::UserId;

const RETENTION_DAYS: i32 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Topic {
    Delivery,
    Notification,
    Link,
}
stored_as_text!(Topic);

/// Where a mail stands in the outbox.
#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub(super) enum Status {
    Queued,
    Sent,
    Failed,
    Withheld,
}
stored_as_text!(Status);

pub async fn queue(
    services: &Services,
    tx: &mut Tx,
    topic: Topic,
    about: Uuid,
    to: UserId,
) -> Result<()> {
    queue_each(services, tx, topic, &[(about, to)]).await
}

/// Queues a mail for each pair of subject and recipient, unless mail is off or the subject has its
/// mail already.
pub async fn queue_each(
    services: &Services,
    tx: &mut Tx,
    topic: Topic,
    mails: &[(Uuid, UserId)],
) -> Result<()> {
    if mails.is_empty() || !is_on(services) {
        return Ok(());
    }
    let (about, recipients): (Vec<Uuid>, Vec<UserId>) = mails.iter().copied().unzip();
    // This is raw SQL because it is a bulk write through `unnest`.
    // Someone is waiting for a link, so it goes ahead of a queue of reports.
    let insert = sql("INSERT INTO mails (tenant_id, topic, about_id, recipient_id, next_attempt_at)
         SELECT $1, $2, about, recipient, CASE $2 WHEN 'LINK' THEN 'epoch' ELSE (SELECT clock_now()) END
         FROM unnest($3, $4) AS wanted (about, recipient) ON CONFLICT DO NOTHING");
    tx.execute(insert.bind(topic).bind(about).bind(recipients)).await?;
    Ok(())
}

/// Queues the failed mails again, with all their attempts and their full time to wait. Returns
/// their number.
pub async fn retry_failed(tx: &mut Tx, topic: Topic, about: &[Uuid]) -> Result<u64> {
    let failed = mails::table
        .filter(mails::tenant_id.eq(tx.tenant()))
        .filter(mails::topic.eq(topic))
        .filter(mails::about_id.eq_any(about))
        .filter(mails::status.eq(Status::Failed));
    let requeue = diesel::update(failed).set((
        mails::status.eq(Status::Queued),
        mails::attempts.eq(0),
        mails::next_attempt_at.eq(clock_now()),
        mails::finished_at.eq(None::<DateTime<Utc>>),
        mails::holds.eq(0),
        mails::held_since.eq(None::<DateTime<Utc>>),
        mails::link_only.eq(false),
    ));
    Ok(tx.execute(requeue).await? as u64)
}

pub async fn delete(tx: &mut Tx, topic: Topic, about: &[Uuid]) -> Result<()> {
    let unwanted = mails::table
        .filter(mails::tenant_id.eq(tx.tenant()))
        .filter(mails::topic.eq(topic))
        .filter(mails::about_id.eq_any(about));
    tx.execute(diesel::delete(unwanted)).await?;
    Ok(())
}

/// Deletes old finished mail. A delivery's mail is part of its history, and is deleted with the
/// delivery.
pub async fn purge_expired(tx: &mut Tx) -> Result<()> {
    let cutoff = diesel::select(clock_now() - RETENTION_DAYS.days()).single_value();
    let expired = mails::table
        .filter(mails::tenant_id.eq(tx.tenant()))
        .filter(mails::topic.eq_any([Topic::Notification, Topic::Link]))
        .filter(mails::finished_at.lt(cutoff));
    tx.execute(diesel::delete(expired)).await?;
    Ok(())
}
