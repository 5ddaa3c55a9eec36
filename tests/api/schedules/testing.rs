//! Sending oneself a test of a schedule.

use super::company::*;
use super::failures::after_three_attempts;
use super::traps::*;
use crate::support::smtp::Smtp;
use crate::support::*;

/// Makes Ann a Report Administrator, who still sees only East.
async fn promote_ann(acme: &Company) {
    acme.tenant.group("Schedulers", &[&acme.ann], &["REPORT_ADMINISTRATOR"]).await;
}

#[tokio::test]
async fn a_test_goes_to_its_sender_alone_with_their_own_rows_and_uses_nothing_up() {
    let smtp = Smtp::start().await;
    let (app, acme) = open_on(smtp.app(&[]).await).await;
    promote_ann(&acme).await;
    let schedule = acme.schedule(json!({ "sinceLastRun": true, "mailWhenEmpty": false })).await;
    let id = json!({ "id": schedule });
    acme.ann.ask(SUBSCRIBE, id.clone()).await;
    let refused = acme.builder.send(SEND_TEST, id.clone()).await;
    assert!(refused.code() == "FORBIDDEN" && refused.message().contains("REPORT_VIEW"));

    pass(&app, 60).await;
    let run = acme.ended(&acme.ann.create(SEND_TEST, id.clone()).await).await;
    assert_eq!((outcomes(&run), &run["test"]), ("Ann DELIVERED".into(), &json!(true)));
    assert_eq!(newest_rows(&acme.ann).await, ["east pour,8"]);
    assert_eq!(inbox(&acme.ann).await[0]["test"], true);
    let mail = smtp.wait_for_mail_to(&acme.ann.email).await;
    assert_eq!(mail.subject(), "Test: Hours, 2027-01-08 07:01");
    assert!(mail.attachment().is_some() && mail.header("List-Unsubscribe").is_none());
    let told = acme.ann.ask("{ myNotifications { nodes { title } } }", json!({})).await;
    assert_eq!(each(&told, "title"), ["Test: Hours is ready"]);
    assert!(inbox(&acme.bob).await.is_empty());

    let after = acme.fields(&schedule, "windowStart lastRun { id } runs { totalCount }").await;
    assert_eq!(instant(&after["windowStart"]), FRIDAY_AT_SEVEN);
    assert_eq!((&after["lastRun"], &after["runs"]["totalCount"]), (&Value::Null, &json!(1)));
    let log = "{ auditLog(first: 1) { nodes { action actor { name } after } } }";
    assert_eq!(
        acme.tenant.admin.ask(log, json!({})).await["nodes"][0],
        json!({ "action": "schedule.test_requested", "actor": { "name": "Ann" }, "after": { "runId": run["id"] } })
    );

    // The schedule does not name the builder, whose file is empty.
    let readers = acme.tenant.group("Readers", &[&acme.builder], &[]).await;
    acme.tenant.grant(&readers, "REPORT_VIEW", &acme.ops).await;
    acme.builder.ask(SEND_TEST, id).await;
    assert!(smtp.wait_for_mail_to(&acme.builder.email).await.text().contains("no rows for you"));
    assert_eq!(smtp.mails().len(), 2);
}

#[tokio::test]
async fn a_failed_test_does_not_count_against_the_schedule() {
    let (app, acme) = open().await;
    promote_ann(&acme).await;
    let schedule = acme.schedule(json!({})).await;
    let sql = app.sql().await;
    sql.batch_execute("UPDATE report_schedules SET failing_runs = 5").await.unwrap();
    poison(&app, &[8]).await;
    let test = acme.ann.create(SEND_TEST, json!({ "id": schedule })).await;
    let run = after_three_attempts(&app, &acme, &test).await;
    assert_eq!((&run["status"], &run["viewerCanRetry"]), (&json!("FAILED"), &json!(false)));
    assert_eq!(acme.builder.refusal(RETRY, json!({ "id": test })).await, "CONFLICT");
    assert_eq!(count(&sql, "notifications").await, 0);

    poison(&app, &[]).await;
    acme.ended(&acme.ann.create(SEND_TEST, json!({ "id": schedule })).await).await;
    assert_eq!(count(&sql, "report_schedules WHERE failing_runs = 5 AND NOT paused").await, 1);
}

#[tokio::test]
async fn a_person_has_twenty_tests_an_hour_over_all_schedules() {
    let (app, acme) = open_without_workers().await;
    promote_ann(&acme).await;
    let schedules = [acme.schedule(json!({})).await, acme.schedule(json!({})).await];
    let requests = schedules.iter().cycle().take(22);
    let requests = requests.map(|id| acme.ann.send(SEND_TEST, json!({ "id": id })));
    let replies = futures_util::future::join_all(requests).await;
    let refused = replies.iter().filter(|reply| reply.first().is_null());
    assert_eq!(Vec::from_iter(refused.map(Reply::code)), ["LIMIT_EXCEEDED"; 2]);

    pass(&app, 3_600).await;
    acme.ann.ask(SEND_TEST, json!({ "id": schedules[0] })).await;
}
