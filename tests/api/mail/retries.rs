use chrono::{DateTime, Utc};
use rustix::process::Signal;

use super::{after_attempt, mail_a_link, queue_notices, wait_until};
use crate::support::smtp::*;
use crate::support::*;

const START: &str = "2027-01-04T08:00:00Z";
const AN_HOUR_LATER: &str = "2027-01-04T09:00:00Z";

async fn at_start(smtp: &Smtp, settings: &[(&str, &str)]) -> (TestApp, Tenant) {
    let app = smtp.app(settings).await;
    app.set_clock(START).await;
    let acme = app.tenant("acme").await;
    (app, acme)
}

#[tokio::test]
async fn a_dead_server_costs_a_mail_no_attempt_and_a_4xx_costs_it_one() {
    let smtp = Smtp::start().await;
    let (app, acme) = at_start(&smtp, &[]).await;

    smtp.behave(Behaviour::Down);
    mail_a_link(&acme, &acme.admin).await;
    wait_until(&app, 1, "attempts = 0 AND reason IS NOT NULL").await;

    smtp.behave(Behaviour::Defer);
    let (status, reason) = after_attempt(&app, &acme.admin, 1).await;
    assert!(status == "QUEUED" && reason.contains("451"), "{status}: {reason}");

    smtp.behave(Behaviour::Accept);
    app.set_clock("2027-01-04T08:00:05Z").await;
    assert_eq!(after_attempt(&app, &acme.admin, 2).await, ("SENT".to_owned(), String::new()));
    assert_eq!(smtp.mails().len(), 1);
}

#[tokio::test]
async fn retries_back_off_and_end_with_the_reason_kept() {
    let smtp = Smtp::start().await;
    let (app, acme) = at_start(&smtp, &[]).await;
    smtp.behave(Behaviour::Defer);
    mail_a_link(&acme, &acme.admin).await;

    let (sql, mut now, mut waits) =
        (app.sql().await, START.parse::<DateTime<Utc>>().unwrap(), Vec::new());
    for attempt in 1..10 {
        assert_eq!(after_attempt(&app, &acme.admin, attempt).await.0, "QUEUED");
        let next: DateTime<Utc> =
            sql.query_one("SELECT next_attempt_at FROM mails", &[]).await.unwrap().get(0);
        waits.push((next - now).num_seconds());
        now = next;
        app.set_clock(&now.to_rfc3339()).await;
    }

    assert_eq!(waits, [5, 30, 120, 600, 1_800, 3_600, 10_800, 21_600, 43_200]);
    let (status, reason) = after_attempt(&app, &acme.admin, 10).await;
    assert!(status == "FAILED" && reason.contains("try again later"), "{status}: {reason}");
}

#[tokio::test]
async fn a_5xx_fails_that_mail_alone_and_at_once() {
    let smtp = Smtp::start().await;
    let (app, acme) = at_start(&smtp, &[]).await;
    let ann = acme.user("Ann", &acme.root).await;
    smtp.refuse(&ann.email);

    mail_a_link(&acme, &ann).await;
    mail_a_link(&acme, &acme.admin).await;

    let (status, reason) = after_attempt(&app, &ann, 1).await;
    assert!(
        status == "FAILED" && reason.contains("550") && reason.contains("no such mailbox"),
        "{status}: {reason}"
    );
    assert_eq!(after_attempt(&app, &acme.admin, 1).await.0, "SENT");
}

#[tokio::test]
async fn a_retry_is_withheld_from_someone_deactivated_and_waits_for_a_suspended_tenant() {
    let smtp = Smtp::start().await;
    let (app, acme) = at_start(&smtp, &[]).await;
    let (ann, paused) = (acme.user("Ann", &acme.root).await, app.tenant("paused").await);
    smtp.behave(Behaviour::Defer);
    mail_a_link(&paused, &paused.admin).await;
    mail_a_link(&acme, &ann).await;
    after_attempt(&app, &paused.admin, 1).await;
    after_attempt(&app, &ann, 1).await;
    let suspend =
        "mutation($id: ID!, $on: Boolean!) { setTenantSuspended(id: $id, suspended: $on) { id } }";

    acme.update_user(&ann, json!({ "active": false })).await;
    app.operator().await.ask(suspend, json!({ "id": paused.id, "on": true })).await;
    smtp.behave(Behaviour::Accept);
    app.set_clock(AN_HOUR_LATER).await;

    assert_eq!(after_attempt(&app, &ann, 2).await.0, "WITHHELD");
    assert_eq!(after_attempt(&app, &paused.admin, 1).await.0, "QUEUED");
    assert!(smtp.mails().is_empty());
    app.operator().await.ask(suspend, json!({ "id": paused.id, "on": false })).await;
    assert_eq!(after_attempt(&app, &paused.admin, 2).await.0, "SENT");
}

#[tokio::test]
async fn a_silent_mail_server_holds_no_database_connection_and_no_request() {
    let smtp = Smtp::start().await;
    let app = smtp.app(&[("BAILIWICK_POOL_SIZE", "2")]).await;
    let acme = app.tenant("acme").await;
    smtp.behave(Behaviour::Stall);
    for name in ["Ann", "Ben", "Cy", "Di"] {
        mail_a_link(&acme, &acme.user(name, &acme.root).await).await;
    }
    smtp.wait_for_connections(4).await;

    acme.unit("East", &acme.root).await;
    assert_eq!(acme.admin.ask("{ unreadNotificationCount }", json!({})).await, 0);

    assert!(smtp.mails().is_empty());
    smtp.behave(Behaviour::Accept);
    smtp.wait_for(4).await;
}

#[tokio::test]
async fn a_crash_just_after_a_mail_was_taken_repeats_it_under_the_same_message_id() {
    let smtp = Smtp::start().await;
    let (mut app, acme) =
        at_start(&smtp, &[("BAILIWICK_PUBLIC_URL", "https://acme.example")]).await;
    smtp.behave(Behaviour::AcceptSilently);
    mail_a_link(&acme, &acme.admin).await;
    smtp.wait_for(1).await;

    app.server.stop(Signal::KILL).await;
    smtp.behave(Behaviour::Accept);
    let _successor =
        smtp.another_server(&app, &[("BAILIWICK_PUBLIC_URL", "https://acme.example")]).await;
    app.set_clock(AN_HOUR_LATER).await;

    assert_eq!(after_attempt(&app, &acme.admin, 2).await.0, "SENT");
    let [first, second] = &smtp.mails()[..] else { panic!("expected two mails") };
    assert_eq!((first.message_id(), first.text()), (second.message_id(), second.text()));
}

#[tokio::test]
async fn a_worker_that_lost_its_lease_does_not_overwrite_its_successor() {
    let smtp = Smtp::start().await;
    let (mut app, acme) = at_start(&smtp, &[("BAILIWICK_LEASE_SECONDS", "3000")]).await;
    smtp.behave(Behaviour::AcceptSilently);
    mail_a_link(&acme, &acme.admin).await;
    smtp.wait_for(1).await;

    let other = Smtp::start().await;
    let _successor = other.another_server(&app, &[]).await;
    app.set_clock(AN_HOUR_LATER).await;
    assert_eq!(after_attempt(&app, &acme.admin, 2).await.0, "SENT");
    smtp.behave(Behaviour::Down);
    // A drain ends only after the attempt in flight has tried to record its failure.
    assert!(app.server.stop(Signal::TERM).await.success());

    eventually("the failure is logged", async || {
        app.server.log().contains("mail deferred").then_some(())
    })
    .await;
    assert_eq!(after_attempt(&app, &acme.admin, 2).await.0, "SENT");
}

#[tokio::test]
async fn two_servers_send_each_mail_once() {
    let smtp = Smtp::start().await;
    let (app, acme) = at_start(&smtp, &[]).await;
    let _other = smtp.another_server(&app, &[]).await;

    queue_notices(&app, &acme.admin, 100).await;
    wait_until(&app, 100, "status = 'SENT'").await;

    let mails = smtp.mails();
    let subjects: std::collections::HashSet<_> = mails.iter().map(Mail::subject).collect();
    assert_eq!((mails.len(), subjects.len()), (100, 100));
    assert!(mails.iter().all(|mail| mail.to == acme.admin.email));
}
