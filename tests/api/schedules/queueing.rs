use super::company::*;
use super::traps::*;
use crate::support::*;

#[tokio::test]
async fn two_workers_deliver_each_occurrence_once() {
    let (app, acme) = open_without_workers().await;
    let worker = [("BAILIWICK_ROLE", "worker")];
    let (one, _another) = tokio::join!(app.another_server(&worker), app.another_server(&worker));
    for (path, status) in
        [("/readyz", 200), ("/graphql?query={__typename}", 404), ("/graphiql", 404)]
    {
        assert_eq!(acme.ann.at(&one).get(path).await.status(), status, "{path}");
    }
    let mut schedules = Vec::new();
    for _ in 0..20 {
        schedules.push(acme.schedule(json!({})).await);
    }

    for (runs, day) in [(1, FRIDAY_AT_EIGHT), (2, "2027-01-09T08:00:00Z")] {
        app.set_clock(day).await;
        for schedule in &schedules {
            assert_eq!(
                outcomes(&acme.ended_runs(schedule, runs).await[0]),
                "Ann DELIVERED, Bob DELIVERED"
            );
        }
    }
    assert_eq!((inbox(&acme.ann).await.len(), inbox(&acme.bob).await.len()), (40, 40));
    assert_eq!(count(&app.sql().await, "files").await, 80);
}

#[tokio::test]
async fn after_downtime_the_latest_occurrence_runs_and_the_misses_take_one_row() {
    let (app, acme) = open_without_workers().await;
    let (daily, minutely) =
        (acme.schedule(json!({})).await, acme.schedule(json!({ "cron": "* * * * *" })).await);
    app.set_clock("2027-01-10T09:00:30Z").await;
    let _worker = app.another_server(&[]).await;

    let runs = acme.ended_runs(&daily, 2).await;
    let (caught_up, missed) = (&runs[0], &runs[1]);
    assert_eq!(instant(&caught_up["scheduledFor"]), "2027-01-10T08:00:00Z");
    assert_eq!(outcomes(caught_up), "Ann DELIVERED, Bob DELIVERED");
    assert_eq!((&missed["status"], &missed["missedCount"]), (&json!("MISSED"), &json!(2)));
    assert_eq!(
        [instant(&missed["scheduledFor"]), instant(&missed["missedUntil"])],
        [FRIDAY_AT_EIGHT, "2027-01-09T08:00:00Z"]
    );
    assert!(text(&missed["reason"]).contains("No worker"));
    assert_eq!(acme.next_run_at(&daily).await, "2027-01-11T08:00:00Z");
    assert_eq!(acme.builder.refusal(RETRY, json!({ "id": missed["id"] })).await, "CONFLICT");

    let missed = &acme.ended_runs(&minutely, 2).await[1];
    assert_eq!(
        (&missed["missedCount"], instant(&missed["missedUntil"])),
        (&json!(1000), "2027-01-10T08:59:00Z".into())
    );
}

#[tokio::test]
async fn a_run_that_outlasts_its_interval_is_not_overlapped() {
    let (app, acme) = open_on(TestApp::with(&[("BAILIWICK_LEASE_SECONDS", "3600")]).await).await;
    let slow = acme.schedule(json!({ "cron": "* * * * *" })).await;
    let witness = acme.schedule(json!({ "cron": "4 7 * * *", "groupIds": [] })).await;
    let trap = Trap::in_rendering(&app.superuser_url()).await;
    app.set_clock("2027-01-08T07:01:00Z").await;
    trap.catches(1).await;

    app.set_clock("2027-01-08T07:04:00Z").await;
    acme.ended_runs(&witness, 1).await;
    assert_eq!(each(&json!(acme.runs(&slow).await), "status"), ["RUNNING"]);

    drop(trap);
    let runs = acme.ended_runs(&slow, 3).await;
    assert_eq!(each(&json!(runs), "status"), ["FINISHED", "MISSED", "FINISHED"]);
    assert_eq!(
        (&runs[1]["missedCount"], &runs[1]["reason"]),
        (&json!(2), &json!("The run before had not finished."))
    );
}

#[tokio::test]
async fn requested_runs_wait_in_single_file_up_to_a_limit() {
    let (app, acme) = open().await;
    let (schedule, witness) =
        (acme.schedule(json!({})).await, acme.schedule(json!({ "groupIds": [] })).await);
    let trap = Trap::in_rendering(&app.superuser_url()).await;
    for _ in 0..25 {
        acme.start_run(&schedule).await;
    }
    assert_eq!(acme.builder.refusal(RUN_NOW, json!({ "id": schedule })).await, "LIMIT_EXCEEDED");
    trap.catches(1).await;
    acme.run_now(&witness).await;
    assert_eq!(
        acme.runs(&schedule).await.iter().filter(|run| run["status"] == "RUNNING").count(),
        1
    );

    drop(trap);
    acme.ended_runs(&schedule, 25).await;
    assert_eq!(inbox(&acme.ann).await.len(), 25);
}

#[tokio::test]
async fn a_tenant_with_thousands_of_due_runs_does_not_starve_another() {
    let (app, busy) = open_without_workers().await;
    let quiet = Company::found(app.tenant("quiet").await).await;
    busy.schedule(json!({ "cron": "30 7 * * *" })).await;
    let sql = app.sql().await;
    let multiply = "INSERT INTO report_schedules
            (tenant_id, id, report_id, cron, time_zone, format, mail_when_empty, user_ids, group_ids, next_run_at)
        SELECT tenant_id, gen_random_uuid(), report_id, cron, time_zone, format, true, user_ids, group_ids, next_run_at
        FROM report_schedules, generate_series(2, 3000)";
    sql.batch_execute(multiply).await.unwrap();
    let schedule = quiet.schedule(json!({})).await;

    // Both backlogs are queued in full, the quiet tenant's last, while the one worker is held.
    let trap = Trap::in_rendering(&app.superuser_url()).await;
    let _worker = app
        .another_server(&[("BAILIWICK_REPORT_WORKERS", "1"), ("BAILIWICK_LEASE_SECONDS", "3600")])
        .await;
    for (runs, time) in [(3000, "2027-01-08T07:30:00Z"), (3001, FRIDAY_AT_EIGHT)] {
        app.set_clock(time).await;
        eventually("the runs are queued", async || {
            (count(&sql, "report_runs").await == runs).then_some(())
        })
        .await;
        trap.catches(1).await;
    }
    drop(trap);

    quiet.ended_runs(&schedule, 1).await;
    let earlier = format!(
        "deliveries WHERE delivered_at < (SELECT min(delivered_at) FROM deliveries WHERE tenant_id = '{}')",
        quiet.tenant.id
    );
    assert!(count(&sql, &earlier).await <= 2, "only the run that was already going may come first");
}

#[tokio::test]
async fn a_suspended_tenant_runs_nothing_until_it_is_back() {
    let (app, acme) = open_without_workers().await;
    let other = Company::found(app.tenant("other").await).await;
    let (timed, requested) =
        (acme.schedule(json!({})).await, acme.schedule(json!({ "cron": "@yearly" })).await);
    let witness = other.schedule(json!({})).await;
    acme.start_run(&requested).await;
    let suspend = async |suspended: bool| {
        let query = "mutation($id: ID!, $suspended: Boolean!) { setTenantSuspended(id: $id, suspended: $suspended) { id } }";
        app.operator()
            .await
            .ask(query, json!({ "id": acme.tenant.id, "suspended": suspended }))
            .await;
    };
    suspend(true).await;

    app.set_clock(FRIDAY_AT_EIGHT).await;
    let _worker = app.another_server(&[]).await;
    other.ended_runs(&witness, 1).await;
    other.run_now(&witness).await;
    let touched = format!(
        "report_runs WHERE tenant_id = '{}' AND (status <> 'QUEUED' OR NOT manual)",
        acme.tenant.id
    );
    assert_eq!(count(&app.sql().await, &touched).await, 0);

    suspend(false).await;
    acme.ended_runs(&timed, 1).await;
    acme.ended_runs(&requested, 1).await;
}

#[tokio::test]
async fn a_schedule_deleted_in_the_middle_of_a_run_delivers_nothing() {
    let (app, acme) = open().await;
    let schedule = acme.schedule(json!({})).await;
    let trap = Trap::in_rendering(&app.superuser_url()).await;
    acme.start_run(&schedule).await;
    trap.catches(1).await;

    acme.builder.ask(DELETE, json!({ "id": schedule })).await;
    drop(trap);
    let sql = app.sql().await;
    eventually("the run ends", async || {
        (count(&sql, "report_runs WHERE status = 'FAILED'").await == 1).then_some(())
    })
    .await;
    assert!(inbox(&acme.ann).await.is_empty());
}

#[tokio::test]
async fn an_occurrence_runs_once_even_if_the_clock_is_set_back() {
    let (app, acme) = open().await;
    let schedule = acme.schedule(json!({})).await;
    app.set_clock(FRIDAY_AT_EIGHT).await;
    acme.ended_runs(&schedule, 1).await;

    app.set_clock(FRIDAY_AT_SEVEN).await;
    acme.builder.ask(UPDATE, json!({ "id": schedule, "input": { "cron": "0 8 * * 0-6" } })).await;
    assert_eq!(acme.next_run_at(&schedule).await, FRIDAY_AT_EIGHT);
    app.set_clock(FRIDAY_AT_EIGHT).await;
    eventually("it moves on", async || {
        (acme.next_run_at(&schedule).await != FRIDAY_AT_EIGHT).then_some(())
    })
    .await;

    app.set_clock("2027-01-09T08:00:00Z").await;
    acme.ended_runs(&schedule, 2).await;
}

#[tokio::test]
async fn a_schedule_whose_zone_is_no_longer_known_is_paused_and_stops_no_other() {
    let (app, acme) = open().await;
    let broken = acme.schedule(json!({})).await;
    app.sql()
        .await
        .batch_execute("UPDATE report_schedules SET time_zone = 'Atlantis/Poseidonia'")
        .await
        .unwrap();
    let sound = acme.schedule(json!({})).await;

    app.set_clock(FRIDAY_AT_EIGHT).await;
    acme.ended_runs(&sound, 1).await;
    let state = "query($id: ID!) { reportSchedule(id: $id) { pausedReason } }";
    assert!(
        text(&acme.builder.ask(state, json!({ "id": broken })).await["pausedReason"])
            .contains("IANA")
    );
    let log = r#"{ auditLog(action: "schedule.paused") { totalCount } }"#;
    assert_eq!(acme.tenant.admin.ask(log, json!({})).await["totalCount"], 1);
}
