use super::company::*;
use crate::support::*;

#[tokio::test]
async fn who_would_be_skipped_is_known_before_saving_and_agrees_with_the_run() {
    let (_app, acme) = open().await;
    let preview = "query($report: ID!, $users: [ID!], $groups: [ID!], $schedule: ID, $skipped: Boolean! = false) {
        previewScheduleRecipients(reportId: $report, userIds: $users, groupIds: $groups, scheduleId: $schedule,
            skippedOnly: $skipped) { nodes { user { name } skipReason } } }";
    let person = |name: &str, reason: Option<&str>| json!({ "user": { "name": name }, "skipReason": reason });
    let mut draft = json!({ "report": acme.report, "users": [acme.cal.id, acme.ann.id], "groups": [acme.crew] });
    let cal = person("Cal", Some("NO_REPORT_VIEW"));
    assert_eq!(
        acme.builder.ask(preview, draft.clone()).await["nodes"],
        json!([person("Ann", None), person("Bob", None), cal])
    );

    let schedule = acme.schedule(json!({ "userIds": [acme.cal.id] })).await;
    acme.bob.ask(SUBSCRIBE, json!({ "id": schedule })).await;
    (draft["schedule"], draft["skipped"]) = (json!(schedule), json!(true));
    let skipped = json!([person("Bob", Some("UNSUBSCRIBED")), cal]);
    assert_eq!(acme.builder.ask(preview, draft).await["nodes"], skipped);

    let saved =
        "query($id: ID!) { reportSchedule(id: $id) { viewerCanEdit viewerCanRun viewerCanDelete
        recipients(skippedOnly: true) { nodes { user { name } skipReason } } } }";
    assert_eq!(
        acme.builder.ask(saved, json!({ "id": schedule })).await,
        json!({ "viewerCanEdit": true, "viewerCanRun": true, "viewerCanDelete": true, "recipients": { "nodes": skipped } })
    );
    assert_eq!(
        outcomes(&acme.run_now(&schedule).await),
        "Ann DELIVERED, Bob UNSUBSCRIBED, Cal NO_REPORT_VIEW"
    );
}

#[tokio::test]
async fn a_preview_names_the_schedules_that_would_lose_a_recipient() {
    let (_app, acme) = open().await;
    let (admin, builder) = (&acme.tenant.admin, &acme.builder);
    let mailing_list = acme.tenant.group("Mailing list", &[&acme.bob, &acme.cal], &[]).await;
    acme.schedule(json!({ "cron": "0 6 * * *", "groupIds": [mailing_list] })).await;
    acme.schedule(json!({ "cron": "0 9 * * *", "userIds": [acme.ann.id] })).await;
    let losses = async |user: &Client, change: Value| {
        let query = "query($change: AccessChange!) { previewAccessChange(change: $change) {
            schedulesLosingRecipients { nodes { reportName description users { nodes { name } } } } } }";
        let impact = user.ask(query, json!({ "change": change })).await;
        let line = |loss: &Value| {
            format!(
                "{} {}: {}",
                text(&loss["reportName"]),
                &text(&loss["description"])[3..8],
                each(&loss["users"], "name").join(" ")
            )
        };
        impact["schedulesLosingRecipients"]["nodes"]
            .as_array()
            .unwrap()
            .iter()
            .map(line)
            .collect::<Vec<_>>()
    };

    let moving_out = json!({ "moveItem": { "id": acme.report, "toId": "ALL" } });
    assert_eq!(losses(builder, moving_out).await, ["Hours 09:00: Ann Bob", "Hours 06:00: Bob"]);
    assert_eq!(
        losses(admin, json!({ "members": { "groupId": acme.crew, "remove": [acme.ann.id] } }))
            .await,
        ["Hours 09:00: Ann"]
    );
    // Bob loses no access by this, only his place on the schedule. Cal never got the report.
    assert_eq!(losses(admin, json!({ "deleteGroup": mailing_list })).await, ["Hours 06:00: Bob"]);
    assert!(
        losses(admin, json!({ "moveUser": { "id": acme.ann.id, "toId": acme.tenant.root } }))
            .await
            .is_empty()
    );
}
