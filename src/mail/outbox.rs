//! Putting mail in the outbox, and taking it out again.

use strum::{EnumString, IntoStaticStr};
use uuid::Uuid;

use crate::auth::Services;
use crate::db::{Tx, sql, stored_as_text};
use crate::support::error::Result;
use crate::support::ids::UserId;

const KEPT_DAYS: i32 = 30;

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumString, IntoStaticStr)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Topic {
    Delivery,
    Notification,
    Link,
}
stored_as_text!(Topic);

pub async fn queue(services: &Services, tx: &mut Tx, topic: Topic, about: Uuid, to: UserId) -> Result<()> {
    queue_each(services, tx, topic, &[(about, to)]).await
}

/// Does nothing where mail is not set up, or for something that already has its mail.
pub async fn queue_each(services: &Services, tx: &mut Tx, topic: Topic, mails: &[(Uuid, UserId)]) -> Result<()> {
    if mails.is_empty() || !super::is_on(services) {
        return Ok(());
    }
    let (about, recipients): (Vec<Uuid>, Vec<UserId>) = mails.iter().copied().unzip();
    // Someone is waiting for a link, so it goes ahead of a queue of reports.
    let insert = sql("INSERT INTO mails (tenant_id, topic, about_id, recipient_id, next_attempt_at)
         SELECT $1, $2, about, recipient, CASE $2 WHEN 'LINK' THEN 'epoch' ELSE (SELECT clock_now()) END
         FROM unnest($3, $4) AS wanted (about, recipient) ON CONFLICT DO NOTHING");
    tx.execute(insert.bind(topic).bind(about).bind(recipients)).await?;
    Ok(())
}

/// Gives the failed ones a full set of attempts and their full time to wait again, and says how many there were.
pub async fn retry_failed(tx: &mut Tx, topic: Topic, about: &[Uuid]) -> Result<u64> {
    let again =
        sql("UPDATE mails SET status = 'QUEUED', attempts = 0, next_attempt_at = clock_now(), finished_at = NULL,
                                      holds = 0, held_since = NULL, link_only = false
                     WHERE tenant_id = $1 AND topic = $2 AND about_id = ANY ($3) AND status = 'FAILED'");
    Ok(tx.execute(again.bind(topic).bind(about)).await? as u64)
}

pub async fn forget(tx: &mut Tx, topic: Topic, about: &[Uuid]) -> Result<()> {
    let delete = sql("DELETE FROM mails WHERE tenant_id = $1 AND topic = $2 AND about_id = ANY ($3)");
    tx.execute(delete.bind(topic).bind(about)).await?;
    Ok(())
}

/// A delivery's mail is part of its history, and goes when the delivery does.
pub async fn purge_expired(tx: &mut Tx) -> Result<()> {
    let delete = sql("DELETE FROM mails WHERE tenant_id = $1 AND topic IN ('NOTIFICATION', 'LINK')
                      AND finished_at < (SELECT clock_now()) - make_interval(days => $2)");
    tx.execute(delete.bind(KEPT_DAYS)).await?;
    Ok(())
}
