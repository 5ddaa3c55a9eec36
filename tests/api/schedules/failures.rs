use super::company::*;
use super::traps::*;
use crate::support::*;

/// Lets the waits between a run's attempts pass, one after each attempt, and gives the run once it
/// has ended.
pub async fn after_three_attempts(app: &TestApp, acme: &Company, run: &str) -> Value {
    let sql = app.sql().await;
    for (attempts, wait) in [(1, 5), (2, 30)] {
        let waiting = format!(
            "deliveries d JOIN report_runs r ON r.id = d.run_id
             WHERE r.id = '{run}' AND d.status = 'PENDING' AND attempts = {attempts}
               AND available_at = clock_now() + interval '{wait} seconds'"
        );
        eventually("an attempt fails", async || (count(&sql, &waiting).await > 0).then_some(()))
            .await;
        pass(app, wait).await;
    }
    acme.ended(run).await
}

async fn warnings(user: &Client) -> Vec<String> {
    each(&user.ask("{ myNotifications { nodes { title } } }", json!({})).await, "title")
}

#[tokio::test]
async fn one_recipients_failure_holds_up_nobody_and_can_be_retried() {
    let (app, acme) = open().await;
    poison(&app, &[13]).await;
    let schedule = acme.schedule(json!({})).await;
    let id = acme.start_run(&schedule).await;

    let has_begun = async || Some(acme.run(&id).await).filter(|run| run["deliveredCount"] == 1);
    assert_eq!(
        outcomes(&eventually("Ann has hers", has_begun).await),
        "Ann DELIVERED, Bob PENDING"
    );
    assert_eq!(acme.builder.refusal(RETRY, json!({ "id": id })).await, "CONFLICT");

    let run = after_three_attempts(&app, &acme, &id).await;
    assert_eq!(outcomes(&run), "Ann DELIVERED, Bob FAILED");
    assert_eq!(
        [&run["status"], &run["failedCount"], &run["viewerCanRetry"]],
        [&json!("FINISHED"), &json!(1), &json!(true)]
    );
    assert_eq!(
        run["deliveries"]["nodes"][1]["failureReason"],
        "The report could not be made. The server's log has the cause."
    );
    eventually("the cause is logged", async || {
        app.server.log().contains("poisoned answer 13").then_some(())
    })
    .await;
    assert!(!run.to_string().contains("poisoned"));
    assert_eq!(warnings(&acme.builder).await, ["A scheduled run of Hours failed"]);

    poison(&app, &[]).await;
    assert_eq!(acme.builder.ask(RETRY, json!({ "id": id })).await["status"], "QUEUED");
    let run = acme.ended(&id).await;
    assert_eq!(outcomes(&run), "Ann DELIVERED, Bob DELIVERED");
    assert_eq!([&run["deliveredCount"], &run["failedCount"]], [2, 0]);
    assert_eq!((&run["reason"], &run["viewerCanRetry"]), (&Value::Null, &json!(false)));
    assert_eq!(
        (inbox(&acme.ann).await.len(), newest_rows(&acme.bob).await),
        (1, vec!["west dig,13".into()])
    );

    app.set_clock(FRIDAY_AT_EIGHT).await;
    assert_eq!(outcomes(&acme.ended_runs(&schedule, 2).await[0]), "Ann DELIVERED, Bob DELIVERED");
}

#[tokio::test]
async fn a_report_that_always_fails_is_paused_and_the_administrators_are_told() {
    let (app, acme) = open().await;
    poison(&app, &[8, 13]).await;
    let schedule = acme.schedule(json!({})).await;
    for _ in 0..5 {
        let run = acme.start_run(&schedule).await;
        assert_eq!(after_three_attempts(&app, &acme, &run).await["status"], "FAILED");
    }

    let state = "query($id: ID!) { reportSchedule(id: $id) { paused pausedReason nextRunAt } }";
    let state = acme.builder.ask(state, json!({ "id": schedule })).await;
    assert_eq!(
        state,
        json!({ "paused": true, "pausedReason": "Its last 5 runs failed.", "nextRunAt": null })
    );
    let told = [
        "A schedule of Hours is paused. Its last 5 runs failed.",
        "A scheduled run of Hours failed",
    ];
    assert_eq!(warnings(&acme.builder).await, told);
    assert!(warnings(&acme.ann).await.is_empty());

    let resumed = acme.builder.ask(PAUSE, json!({ "id": schedule, "paused": false })).await;
    assert_eq!(
        (&resumed["pausedReason"], instant(&resumed["nextRunAt"])),
        (&Value::Null, FRIDAY_AT_EIGHT.into())
    );

    acme.tenant.update_user(&acme.builder, json!({ "groupIds": [] })).await;
    assert_eq!(warnings(&acme.builder).await, ["A schedule that you can no longer see"; 2]);
}

#[tokio::test]
async fn a_full_store_fails_everyone_alike() {
    let (app, acme) = open().await;
    let schedule = acme.schedule(json!({})).await;
    let set_quota = "mutation($id: ID!) { setStorageQuota(tenantId: $id, quotaBytes: 1) { id } }";
    app.operator().await.ask(set_quota, json!({ "id": acme.tenant.id })).await;
    let filling = acme.schedule(json!({ "userIds": [acme.ann.id], "groupIds": [] })).await;
    assert_eq!(
        outcomes(&acme.run_now(&filling).await),
        "Ann DELIVERED",
        "a file's own size never decides"
    );

    let run = after_three_attempts(&app, &acme, &acme.start_run(&schedule).await).await;
    assert_eq!(
        (outcomes(&run), text(&run["reason"])),
        ("Ann FAILED, Bob FAILED".into(), "The tenant's storage is full.".into())
    );
}

#[tokio::test]
async fn a_run_that_has_cost_ten_workers_is_given_up() {
    let (app, acme) = open_without_workers().await;
    let run = acme.start_run(&acme.schedule(json!({ "userIds": [acme.cal.id] })).await).await;
    app.sql().await.batch_execute("UPDATE report_runs SET claims = 10").await.unwrap();

    let _worker = app.another_server(&[]).await;
    assert_eq!(outcomes(&acme.ended(&run).await), "Ann FAILED, Bob FAILED, Cal NO_REPORT_VIEW");
}
