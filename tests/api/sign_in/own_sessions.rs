use reqwest::Method;

use super::*;

const LIST: &str = "query($after: String) { mySessions(first: 2, after: $after) {
    totalCount pageInfo { endCursor } nodes { id createdAt refreshedAt refreshExpiresAt address userAgent current } } }";
const END: &str = "mutation($id: ID!) { endSession(id: $id) }";

async fn sign_in_with(app: &TestApp, user: &Client, user_agent: &str) -> Value {
    let variables = json!({ "tenant": "acme", "email": user.email, "password": PASSWORD });
    let request = app.anonymous().http(Method::POST, "/graphql").header("user-agent", user_agent);
    let response = request.json(&json!({ "query": SIGN_IN, "variables": variables })).send().await;
    Reply(response.unwrap().json().await.unwrap()).first().clone()
}

#[tokio::test]
async fn a_user_sees_each_device_and_ends_one_without_the_others() {
    let app = TestApp::start().await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    app.set_clock("2027-01-05T08:00:00Z").await;
    let laptop = sign_in_with(&app, &ann, &"x".repeat(5_000)).await;
    app.set_clock("2027-01-06T08:00:00Z").await;
    let phone = sign_in_with(&app, &ann, "Phone/1.0").await;
    app.set_clock("2027-01-07T08:00:00Z").await;
    let phone = app.anonymous().ask(REFRESH, json!({ "token": phone["refreshToken"] })).await;

    let page = ann.ask(LIST, json!({})).await;
    let id = &page["nodes"][0]["id"];
    let expected = json!({
        "id": id, "createdAt": "2027-01-06T08:00:00+00:00", "refreshedAt": "2027-01-07T08:00:00+00:00",
        "refreshExpiresAt": "2027-02-06T08:00:00+00:00", "address": "127.0.0.1", "userAgent": "Phone/1.0", "current": false,
    });
    assert_eq!((&page["totalCount"], &page["nodes"][0]), (&json!(3), &expected));
    assert_eq!(page["nodes"][1]["userAgent"], "x".repeat(300));
    let rest = ann.ask(LIST, json!({ "after": page["pageInfo"]["endCursor"] })).await;
    assert_eq!(rest["nodes"][0]["current"], true);

    assert_eq!(acme.admin.refusal(END, json!({ "id": id })).await, "NOT_FOUND");
    assert!(works(&app, &phone).await);
    let elsewhere = app.another_server(&[]).await;
    assert_eq!(ann.at(&elsewhere).ask(END, json!({ "id": id })).await, *id);
    assert!(!works(&app, &phone).await && works(&app, &laptop).await);
    let refreshing =
        app.anonymous().refusal(REFRESH, json!({ "token": phone["refreshToken"] })).await;
    assert_eq!(refreshing, "UNAUTHENTICATED");
    assert_eq!(ann.refusal(END, json!({ "id": id })).await, "NOT_FOUND");
    assert_eq!(ann.ask(LIST, json!({})).await["totalCount"], 2);
    let event = json!([{ "subjectName": "Ann", "before": { "sessionId": id }, "after": null }]);
    assert_eq!(audited(&acme, "user.session_ended").await, event);

    let end_own = "mutation($id: ID!) { endSession(id: $id) markAllNotificationsRead }";
    let reply = ann.send(end_own, json!({ "id": rest["nodes"][0]["id"] })).await;
    assert_eq!((reply.first(), reply.code()), (&rest["nodes"][0]["id"], "UNAUTHENTICATED".into()));
}

#[tokio::test]
async fn sessions_that_are_over_are_not_listed_and_an_api_key_reaches_none() {
    let app = TestApp::start().await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let count = async |session: Value| {
        ann.with_token(&text(&session["token"])).ask(LIST, json!({})).await["totalCount"].take()
    };
    app.set_clock("2027-02-03T08:00:00Z").await;
    assert_eq!(count(sign_in_with(&app, &ann, "After thirty days").await).await, 1);
    for active in [false, true] {
        acme.update_user(&ann, json!({ "active": active })).await;
    }
    let session = sign_in_with(&app, &ann, "After a deactivation").await;
    assert_eq!(count(session.clone()).await, 1);

    let ann = ann.with_token(&text(&session["token"]));
    let id = json!({ "id": ann.ask(LIST, json!({})).await["nodes"][0]["id"] });
    let key = ann.ask(r#"mutation { createApiKey(name: "Job") { secret } }"#, json!({})).await;
    let program = ann.with_token(&text(&key["secret"]));
    assert_eq!(program.refusal(LIST, json!({})).await, "FORBIDDEN");
    assert_eq!(program.refusal(END, id.clone()).await, "FORBIDDEN");
    assert_eq!(program.ask("query($id: ID!) { node(id: $id) { id } }", id).await, Value::Null);
}
