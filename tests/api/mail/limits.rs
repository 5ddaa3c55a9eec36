//! Mail servers that limit connections, the rate or the day's mail, and replies that only seem to.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use super::{count, mail_a_link, queue_notices, wait_until};
use crate::support::smtp::*;
use crate::support::*;
use crate::transport::metric;

const TOO_MANY: &str = "432 4.3.2 Concurrent connections limit exceeded.";
const QUOTA: &str = "550 5.4.5 Daily user sending limit exceeded.";

async fn all_arrive_at_their_first_attempt(app: &TestApp, smtp: &Smtp, mails: usize) {
    wait_until(app, 0, "status = 'QUEUED'").await;
    assert_eq!(
        (count(app, "status = 'SENT' AND attempts = 1").await, smtp.mails().len()),
        (mails, mails)
    );
}

async fn troubles(app: &TestApp, cause: &str) -> f64 {
    metric(&app.anonymous(), &format!("bailiwick_mail_server_troubles_total{{cause=\"{cause}\"}}"))
        .await
}

#[tokio::test]
async fn all_mail_arrives_through_three_connections_at_whichever_stage_the_rest_are_refused() {
    for stage in
        [Stage::Message, Stage::Greeting, Stage::Auth, Stage::Mail, Stage::Rcpt, Stage::Data]
    {
        let smtp = Smtp::start_with(Security::Plain, Some(("reports", "secret"))).await;
        smtp.limit_connections(3, stage, TOO_MANY);
        smtp.behave(Behaviour::Stall);
        let app = smtp.app(&[]).await;
        let mails = if stage == Stage::Message { 100 } else { 16 };
        queue_notices(&app, &app.tenant("acme").await.admin, mails).await;
        smtp.wait_for_connections(8).await;

        smtp.behave(Behaviour::Accept);

        all_arrive_at_their_first_attempt(&app, &smtp, mails).await;
        eventually("the refusals are counted", async || {
            (troubles(&app, "connections").await >= 5.0).then_some(())
        })
        .await;
    }
}

#[tokio::test]
async fn two_servers_share_an_account_that_takes_one_connection() {
    let smtp = Smtp::start().await;
    smtp.limit_connections(1, Stage::Greeting, TOO_MANY);
    smtp.behave(Behaviour::Stall);
    let app = smtp.app(&[("BAILIWICK_SMTP_CONNECTIONS", "2")]).await;
    let _other = smtp.another_server(&app, &[]).await;
    queue_notices(&app, &app.tenant("acme").await.admin, 30).await;
    smtp.wait_for_connections(10).await;
    assert_eq!(smtp.connections(), 10);

    smtp.behave(Behaviour::Accept);

    all_arrive_at_their_first_attempt(&app, &smtp, 30).await;
}

#[tokio::test]
async fn all_mail_arrives_through_a_server_that_takes_so_many_in_a_period() {
    let smtp = Smtp::start().await;
    let left = Arc::new(AtomicUsize::new(40));
    let allowance = left.clone();
    smtp.answer(move |asked| {
        let is_over = asked.stage == Stage::Mail
            && allowance.fetch_update(SeqCst, SeqCst, |n| n.checked_sub(1)).is_err();
        is_over.then_some("450 4.7.1 Error: too much mail from 127.0.0.1")
    });
    let app = smtp.app(&[]).await;
    queue_notices(&app, &app.tenant("acme").await.admin, 100).await;

    for (period, sent) in [(1.0, 40), (2.0, 80)] {
        wait_until(&app, sent, "status = 'SENT'").await;
        eventually("it is refused", async || {
            (troubles(&app, "rate").await >= period).then_some(())
        })
        .await;
        wait_until(&app, 100 - sent, "reason LIKE 'The mail server has asked us to slow down.%'")
            .await;
        left.store(40, SeqCst);
    }

    all_arrive_at_their_first_attempt(&app, &smtp, 100).await;
    assert!(
        metric(&app.anonymous(), "bailiwick_mail_gap_seconds").await > 0.0,
        "the sender has found a rate"
    );
}

#[tokio::test]
async fn mail_waits_out_a_daily_quota_and_all_of_it_says_why() {
    let smtp = Smtp::start().await;
    smtp.answer(|asked| (asked.stage == Stage::Data).then_some(QUOTA));
    let app = smtp.app(&[]).await;
    queue_notices(&app, &app.tenant("acme").await.admin, 50).await;
    let paused_is = async |value| {
        (metric(&app.anonymous(), "bailiwick_mail_paused").await == value).then_some(())
    };

    wait_until(&app, 50, "reason IS NOT NULL").await;
    assert_eq!(count(&app, "status = 'QUEUED' AND reason LIKE '%quota%'").await, 50);
    assert!(count(&app, "holds = 0").await > 0, "the sender has paused, and not tried them all");
    eventually("the pause shows", async || paused_is(1.0).await).await;

    smtp.answer(|_| None);
    all_arrive_at_their_first_attempt(&app, &smtp, 50).await;
    eventually("the pause is over", async || paused_is(0.0).await).await;
}

#[tokio::test]
async fn mail_that_has_waited_five_days_fails_whether_or_not_it_was_tried() {
    let smtp = Smtp::start().await;
    smtp.behave(Behaviour::Down);
    let app = smtp.app(&[]).await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    queue_notices(&app, &acme.admin, 200).await;
    wait_until(&app, 200, "reason IS NOT NULL").await;
    app.set_clock("2027-01-04T08:00:01Z").await;
    queue_notices(&app, &acme.admin, 1).await;
    wait_until(&app, 201, "reason IS NOT NULL").await;

    app.set_clock("2027-01-09T08:00:00Z").await;

    let given_up = "status = 'FAILED' AND reason LIKE 'The mail server cannot be used.%given up after 5 days.'";
    wait_until(&app, 200, given_up).await;
    assert_eq!(count(&app, "status = 'QUEUED'").await, 1);
    let failed =
        async || metric(&app.anonymous(), "bailiwick_mails_total{outcome=\"failed\"}").await;
    eventually("they are counted", async || (failed().await == 200.0).then_some(())).await;
}

#[tokio::test]
async fn a_reply_that_sounds_like_the_servers_trouble_but_is_one_mails_holds_up_no_other_and_ends()
{
    let smtp = Smtp::start().await;
    smtp.answer(|asked| {
        (asked.stage == Stage::Rcpt && asked.to.starts_with("ann")).then_some(QUOTA)
    });
    let app = smtp.app(&[]).await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    // A link goes ahead of all other mail.
    mail_a_link(&acme, &acme.user("Ann", &acme.root).await).await;
    wait_until(&app, 1, "reason IS NOT NULL").await;

    queue_notices(&app, &acme.admin, 20).await;

    wait_until(&app, 20, "status = 'SENT'").await;
    assert_eq!(count(&app, "status = 'QUEUED'").await, 1);
    // The link would be withheld by then, so the waiting is put back instead.
    let earlier = "UPDATE mails SET held_since = held_since - interval '5 days'";
    app.sql().await.batch_execute(earlier).await.unwrap();
    app.set_clock("2027-01-04T08:10:00Z").await;
    wait_until(&app, 1, "status = 'FAILED' AND reason LIKE '%given up%'").await;
}

#[tokio::test]
async fn trouble_with_one_mail_is_charged_to_it_and_slows_nothing() {
    let smtp = Smtp::start().await;
    smtp.answer(|asked| match (asked.stage, &asked.to[..asked.to.len().min(3)]) {
        (Stage::Rcpt, "ann") => Some("450 4.2.0 Recipient address rejected: Greylisted"),
        (Stage::Rcpt, "ben") => Some("552 5.2.2 The mailbox is over quota"),
        (Stage::Message, "cyd") => Some("554 5.7.1 This looks like spam"),
        _ => None,
    });
    let app = smtp.app(&[("BAILIWICK_SMTP_CONNECTIONS", "1")]).await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    smtp.behave(Behaviour::Stall);
    for name in ["Ann", "Ben", "Cyd", "Dee"] {
        mail_a_link(&acme, &acme.user(name, &acme.root).await).await;
    }
    smtp.behave(Behaviour::Accept);

    wait_until(&app, 4, "attempts = 1 AND claim IS NULL AND held_since IS NULL").await;
    for (mails, condition) in
        [(1, "status = 'QUEUED' AND reply_code = 450"), (2, "status = 'FAILED'")]
    {
        assert_eq!(count(&app, condition).await, mails, "{condition}");
    }
    assert_eq!((smtp.mails().len(), smtp.connections()), (1, 1));
}

#[tokio::test]
async fn a_lost_answer_to_a_whole_mail_uses_an_attempt_so_that_its_repeats_end() {
    let smtp = Smtp::start().await;
    smtp.behave(Behaviour::AcceptSilently);
    let app = smtp.app(&[]).await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    queue_notices(&app, &app.tenant("acme").await.admin, 1).await;
    smtp.wait_for(1).await;

    smtp.behave(Behaviour::Down);

    wait_until(&app, 1, "status = 'QUEUED' AND attempts = 1 AND claim IS NULL").await;
}
