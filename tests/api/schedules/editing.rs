use super::company::*;
use crate::support::*;

#[tokio::test]
async fn a_wrong_schedule_is_refused_with_its_field_and_cause() {
    let (_app, acme) = open().await;
    for (parts, code, field, cause) in [
        (json!({ "cron": "0 8 30 2 *" }), "BAD_USER_INPUT", "cron", "never fires"),
        (json!({ "cron": "0,30 0 8 1 1 *" }), "BAD_USER_INPUT", "cron", "30 seconds apart"),
        (json!({ "cron": "0 8 * *" }), "BAD_USER_INPUT", "cron", "has 4"),
        (json!({ "cron": "" }), "BAD_USER_INPUT", "cron", "has 0"),
        (json!({ "cron": "61 8 * * *" }), "BAD_USER_INPUT", "cron", "out of bounds"),
        (json!({ "cron": "0 8 * * \u{0}" }), "BAD_USER_INPUT", "cron", ""),
        (
            json!({ "cron": "1,".repeat(300) + "2 8 * * *" }),
            "BAD_USER_INPUT",
            "cron",
            "500 characters",
        ),
        (json!({ "timeZone": "Berlin" }), "BAD_USER_INPUT", "timeZone", "IANA"),
        (json!({ "reportId": acme.ops }), "NOT_FOUND", "reportId", "report"),
        (json!({ "userIds": [MADE_UP_ID] }), "NOT_FOUND", "userIds", "user"),
        (json!({ "groupIds": ["nonsense"] }), "NOT_FOUND", "groupIds", "group"),
        (json!({ "userIds": vec![&acme.ann.id; 1001] }), "LIMIT_EXCEEDED", "userIds", "1000"),
    ] {
        let reply = acme.builder.send(CREATE, acme.input(parts)).await;
        assert_eq!((reply.code(), reply.field()), (code.into(), field.into()), "{reply:?}");
        assert!(reply.message().contains(cause), "{reply:?}");
    }
    assert_eq!(
        acme.builder.ask("{ reportSchedules { totalCount } }", json!({})).await["totalCount"],
        0
    );
}

#[tokio::test]
async fn an_edit_changes_what_it_names_and_every_change_is_audited() {
    let (_app, acme) = open().await;
    acme.tenant
        .admin
        .ask("mutation { updateSettings(input: { timeZone: \"Asia/Tokyo\" }) { id } }", json!({}))
        .await;
    let schedule = acme.schedule(json!({})).await;
    assert_eq!(acme.next_run_at(&schedule).await, "2027-01-08T23:00:00Z");
    let update = async |input: Value| {
        acme.builder.send(UPDATE, json!({ "id": schedule, "input": input })).await
    };

    let edited = update(json!({ "timeZone": "UTC", "format": "PDF", "userIds": [acme.cal.id] }))
        .await
        .first()
        .clone();
    assert_eq!(
        (text(&edited["cron"]), text(&edited["format"])),
        ("0 8 * * *".into(), "PDF".into())
    );
    assert_eq!(
        (each(&edited["users"], "name"), each(&edited["groups"], "name")),
        (vec!["Cal".into()], vec!["Crew".into()])
    );
    assert_eq!(acme.next_run_at(&schedule).await, FRIDAY_AT_EIGHT);

    assert_eq!(update(json!({ "format": "CSV", "cron": "0 8 31 4 *" })).await.field(), "cron");
    assert_eq!(update(json!({ "cron": null })).await.field(), "cron");
    assert_eq!(update(json!({})).await.first(), &edited);
    assert_eq!(update(json!({ "groupIds": null })).await.first()["groups"], json!([]));

    for paused in [true, true, false] {
        acme.builder.ask(PAUSE, json!({ "id": schedule, "paused": paused })).await;
    }
    acme.start_run(&schedule).await;
    acme.builder.ask(DELETE, json!({ "id": schedule })).await;
    let log = "query($id: ID) { auditLog(subjectId: $id) { nodes { action subjectName actor { name } before after } } }";
    let log = acme.tenant.admin.ask(log, json!({ "id": schedule })).await;
    let actions =
        ["deleted", "run_requested", "resumed", "paused", "updated", "updated", "created"];
    assert_eq!(each(&log, "action"), actions.map(|action| format!("schedule.{action}")));
    let edit = &log["nodes"][5];
    assert_eq!([&edit["before"]["format"], &edit["after"]["format"]], ["CSV", "PDF"]);
    assert_eq!([&edit["subjectName"], &edit["actor"]["name"]], ["Hours", "Builder"]);
}

#[tokio::test]
async fn a_paused_schedule_runs_only_on_request_and_catches_nothing_up() {
    let (app, acme) = open().await;
    let (paused, witness) = (acme.schedule(json!({})).await, acme.schedule(json!({})).await);
    assert_eq!(acme.builder.ask(PAUSE, json!({ "id": paused })).await["nextRunAt"], Value::Null);

    app.set_clock("2027-01-08T09:00:00Z").await;
    acme.ended_runs(&witness, 1).await;
    assert!(acme.runs(&paused).await.is_empty());
    assert_eq!(acme.run_now(&paused).await["manual"], true);

    acme.builder.ask(PAUSE, json!({ "id": paused, "paused": false })).await;
    assert_eq!(acme.next_run_at(&paused).await, "2027-01-09T08:00:00Z");
}

#[tokio::test]
async fn deleting_a_schedule_keeps_the_inbox_and_deleting_the_report_closes_it() {
    let (_app, acme) = open().await;
    let (first, second) = (acme.schedule(json!({})).await, acme.schedule(json!({})).await);
    let run = text(&acme.run_now(&first).await["id"]);

    acme.builder.ask(DELETE, json!({ "id": first })).await;
    assert_eq!(acme.run(&run).await, Value::Null);
    assert_eq!(newest_rows(&acme.ann).await, ["east pour,8"]);
    let url = text(&inbox(&acme.ann).await[0]["downloadUrl"]);

    acme.builder
        .ask("mutation($id: ID!) { deleteReport(id: $id) }", json!({ "id": acme.report }))
        .await;
    assert_eq!(acme.builder.refusal(RUN_NOW, json!({ "id": second })).await, "NOT_FOUND");
    assert_eq!(acme.ann.get(&url).await.status(), 403);
}

#[tokio::test]
async fn the_schedules_that_go_with_a_deleted_report_are_audited() {
    let (_app, acme) = open_without_workers().await;
    let schedule = acme.schedule(json!({})).await;
    acme.builder
        .ask("mutation($id: ID!) { deleteReport(id: $id) }", json!({ "id": acme.report }))
        .await;
    let log = r#"{ auditLog(action: "schedule.deleted") { nodes { subjectId } } }"#;
    assert_eq!(each(&acme.tenant.admin.ask(log, json!({})).await, "subjectId"), [schedule]);
}
