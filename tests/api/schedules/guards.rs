use super::company::*;
use crate::support::*;

const GET: &str = "query($id: ID!) { reportSchedule(id: $id) { id } }";
const GET_RUN: &str = "query($id: ID!) { reportRun(id: $id) { id } }";
const GET_DELIVERY: &str = "query($id: ID!) { delivery(id: $id) { id } }";
const LIST: &str = "query($id: ID) { reportSchedules(reportId: $id) { totalCount nodes { id } } }";
const CLEAR_USERS: &str =
    "mutation($id: ID!) { updateReportSchedule(id: $id, input: { userIds: [] }) { id } }";
const SCHEDULE_IT: &str = "mutation($id: ID!) { createReportSchedule(input: { reportId: $id, cron: \"@daily\" }) { id } }";
const PREVIEW: &str = "query($id: ID!) { previewScheduleRecipients(reportId: $id) { totalCount } }";
const SUBSCRIPTION: &str = "query($id: ID!) { mySubscription(scheduleId: $id) { subscribed } }";

#[tokio::test]
async fn schedules_take_the_privilege_and_do_not_exist_for_another_tenant() {
    let (app, acme) = open().await;
    let other = Company::found(app.tenant("other").await).await;
    let schedule = acme.schedule(json!({})).await;
    let run = text(&acme.run_now(&schedule).await["id"]);
    let delivery = text(&inbox(&acme.ann).await[0]["id"]);
    let (made_up, report) = (json!({ "id": MADE_UP_ID }), &acme.report);

    let of_a_schedule =
        [GET, CLEAR_USERS, PAUSE, RUN_NOW, SEND_TEST, DELETE].map(|query| (query, &schedule));
    let of_others =
        [(GET_RUN, &run), (RETRY, &run), (LIST, report), (SCHEDULE_IT, report), (PREVIEW, report)];
    for (query, id) in of_a_schedule.into_iter().chain(of_others) {
        let real = json!({ "id": id });
        assert_eq!(
            app.anonymous().refusal(query, real.clone()).await,
            "UNAUTHENTICATED",
            "{query}"
        );
        for user in [&acme.ann, &acme.tenant.admin] {
            assert_eq!(user.refusal(query, real.clone()).await, "FORBIDDEN", "{query}");
        }
        assert_eq!(
            other.builder.send(query, real).await,
            other.builder.send(query, made_up.clone()).await,
            "{query}"
        );
    }
    for (query, id) in
        [(GET_DELIVERY, &delivery), (SUBSCRIPTION, &schedule), (SUBSCRIBE, &schedule)]
    {
        assert_eq!(app.anonymous().refusal(query, json!({ "id": id })).await, "UNAUTHENTICATED");
        for stranger in [&acme.cal, &other.ann, &other.builder] {
            assert_eq!(
                stranger.send(query, json!({ "id": id })).await,
                stranger.send(query, made_up.clone()).await
            );
        }
    }
    for foreign in [json!({ "userIds": [acme.ann.id] }), json!({ "groupIds": [acme.crew] })] {
        assert_eq!(other.builder.refusal(CREATE, other.input(foreign)).await, "NOT_FOUND");
    }

    let nested = acme
        .ann
        .send(
            "query($id: ID!) { report(id: $id) { name schedules { totalCount } } }",
            json!({ "id": report }),
        )
        .await;
    assert_eq!(
        (nested.code(), nested.first()),
        ("FORBIDDEN".into(), &json!({ "name": "Hours", "schedules": null }))
    );
    assert_eq!(acme.runs(&schedule).await.len(), 1);
}

#[tokio::test]
async fn only_its_recipient_learns_anything_about_a_file() {
    let (app, acme) = open().await;
    let other = app.tenant("other").await;
    // Even an administrator who could see all of it.
    let everything = acme.tenant.group("Everything", &[&acme.builder], &[]).await;
    acme.tenant.grant_forms(&everything, "ALL", "ORGANIZATION").await;
    acme.tenant.grant(&everything, "REPORT_VIEW", "ALL").await;
    acme.run_now(&acme.schedule(json!({})).await).await;
    let delivery = inbox(&acme.ann).await.remove(0);

    for field in ["rowCount", "truncated", "fileName", "fileSize", "downloadUrl", "mailStatus"] {
        let query = format!("query($id: ID!) {{ delivery(id: $id) {{ status secret: {field} }} }}");
        let reply = acme.builder.send(&query, json!({ "id": delivery["id"] })).await;
        assert_eq!(
            (reply.code(), reply.first()),
            ("FORBIDDEN".into(), &json!({ "status": "DELIVERED", "secret": null }))
        );
    }
    let url = text(&delivery["downloadUrl"]);
    for (user, status) in [
        (&acme.ann, 200),
        (&acme.builder, 403),
        (&acme.bob, 404),
        (&other.admin, 404),
        (&app.anonymous(), 401),
    ] {
        assert_eq!(user.get(&url).await.status(), status);
    }
    assert_eq!(acme.ann.get("/files/deliveries/nonsense").await.status(), 404);
}
