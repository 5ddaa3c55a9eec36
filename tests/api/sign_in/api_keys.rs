use super::*;
use crate::forms::cost::statements;

const CREATE: &str = r#"mutation($user: ID, $expires: DateTime) {
    createApiKey(name: "Payroll", userId: $user, expiresAt: $expires) { secret key { id hint } } }"#;
const REVOKE: &str = "mutation($id: ID!) { revokeApiKey(id: $id) }";
const LIST: &str = "query($user: ID, $everyone: Boolean! = false) {
    apiKeys(userId: $user, everyone: $everyone) { totalCount nodes { id lastUsedAt user { name } createdBy { name } } } }";

async fn key(maker: &Client, variables: Value) -> (String, String) {
    let made = maker.ask(CREATE, variables).await;
    (text(&made["key"]["id"]), text(&made["secret"]))
}

#[tokio::test]
async fn a_key_acts_as_its_user_with_their_current_access_until_revoked() {
    let app = TestApp::start().await;
    let other_server = app.another_server(&[]).await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let (id, secret) = key(&acme.admin, json!({ "user": ann.id })).await;
    let program = ann.with_token(&secret).at(&other_server);
    assert_eq!(ann.ask(LIST, json!({})).await["nodes"][0]["lastUsedAt"], Value::Null);

    assert_eq!(holder(&app, &secret).await, Some(ann.id.clone()));
    assert_eq!(program.refusal("{ auditLog { totalCount } }", json!({})).await, "FORBIDDEN");
    acme.group("Deputies", &[&ann], &["TENANT_ADMINISTRATOR"]).await;
    program.ask("{ auditLog { totalCount } }", json!({})).await;
    let listed = &ann.ask(LIST, json!({})).await["nodes"][0];
    assert!(listed["lastUsedAt"].is_string() && listed["createdBy"]["name"] == "Admin");

    let stored = "SELECT FROM (SELECT k::text FROM api_keys k UNION SELECT e::text FROM audit_events e) AS rows (line)
                  WHERE strpos(line, $1) > 0";
    assert!(app.sql().await.query(stored, &[&&secret[30..60]]).await.unwrap().is_empty());

    ann.ask(REVOKE, json!({ "id": id })).await;
    assert_eq!(program.refusal(ME, json!({})).await, "UNAUTHENTICATED");
    assert_eq!(audited(&acme, "api_key").await.as_array().unwrap().len(), 2);
}

#[tokio::test]
async fn a_key_in_use_takes_no_statement_of_its_own_and_still_ends_at_once() {
    let app = TestApp::start().await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let (acme, other_server) = (app.tenant("acme").await, app.another_server(&[]).await);
    let (id, lasting) = key(&acme.admin, json!({})).await;
    let (_, brief) = key(&acme.admin, json!({ "expires": "2027-01-04T08:00:30Z" })).await;
    let [lasting, brief] =
        [lasting, brief].map(|key| acme.admin.with_token(&key).at(&other_server));
    for program in [&lasting, &brief] {
        // The one statement reads the tenant's version.
        assert_eq!(statements(program, ME, json!({})).await, 1.0);
    }

    app.set_clock("2027-01-04T08:00:30Z").await;
    assert_eq!(brief.refusal(ME, json!({})).await, "UNAUTHENTICATED");
    app.set_clock("2027-01-04T08:01:00Z").await;
    lasting.ask(ME, json!({})).await;
    let uses = each(&acme.admin.ask(LIST, json!({})).await, "lastUsedAt");
    assert!(uses.iter().any(|at| at.starts_with("2027-01-04T08:01:00")), "{uses:?}");
    acme.admin.ask(REVOKE, json!({ "id": id })).await;
    assert_eq!(lasting.refusal(ME, json!({})).await, "UNAUTHENTICATED");
}

#[tokio::test]
async fn a_key_in_use_ends_at_once_when_an_operator_ends_it_by_sql() {
    let app = TestApp::start().await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    for statement in ["DELETE FROM api_keys", "UPDATE api_keys SET expires_at = '2027-01-01'"] {
        let program = acme.admin.with_token(&key(&acme.admin, json!({})).await.1);
        assert_eq!(statements(&program, ME, json!({})).await, 1.0);

        app.sql().await.batch_execute(statement).await.unwrap();
        assert_eq!(program.refusal(ME, json!({})).await, "UNAUTHENTICATED", "{statement}");
    }
}

#[tokio::test]
async fn revoking_a_key_or_signing_out_closes_its_subscription() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (id, secret) = key(&acme.admin, json!({})).await;
    let subscription = "subscription { permissionsChanged { at } }";
    let mut by_key = Socket::subscribed(&acme.admin.with_token(&secret), subscription).await;
    let mut by_session = Socket::subscribed(&acme.admin, subscription).await;

    acme.admin.ask(REVOKE, json!({ "id": id })).await;
    assert_eq!(by_key.close_code().await, 4403);
    by_session.expect_nothing_waiting().await;

    acme.admin.ask("mutation { signOut }", json!({})).await;
    assert_eq!(by_session.close_code().await, 4403);
}

#[tokio::test]
async fn a_key_is_refused_when_altered_expired_or_its_user_is_inactive() {
    let app = TestApp::start().await;
    app.set_clock("2027-01-04T08:00:00Z").await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let (_, lasting) = key(&ann, json!({})).await;
    let (_, brief) = key(&ann, json!({ "expires": "2027-01-05T00:00:00Z" })).await;
    assert_eq!(
        ann.send(CREATE, json!({ "expires": "2027-01-03T00:00:00Z" })).await.field(),
        "expiresAt"
    );
    assert!(holder(&app, &brief).await.is_some());

    app.set_clock("2027-01-05T00:00:00Z").await;
    for refused in [&brief, &format!("{}{}", &lasting[..40], &brief[40..]), "bwk_", "bwk_!"] {
        assert_eq!(holder(&app, refused).await, None);
    }
    assert!(holder(&app, &lasting).await.is_some());
    acme.update_user(&ann, json!({ "active": false })).await;
    assert_eq!(holder(&app, &lasting).await, None);
}

#[tokio::test]
async fn a_key_cannot_make_another_way_in() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let program = acme.admin.with_token(&key(&acme.admin, json!({})).await.1);

    assert_eq!(program.refusal(CREATE, json!({})).await, "FORBIDDEN");
    assert_eq!(program.refusal(CREATE_LINK, json!({ "user": acme.admin.id })).await, "FORBIDDEN");
    assert_eq!(
        program.refusal(CHANGE_PASSWORD, json!({ "current": PASSWORD, "new": NEW_PASSWORD })).await,
        "FORBIDDEN"
    );
    let after_a_change = r#"mutation { createGroup(input: { name: "G" }) { id } createApiKey(name: "K") { secret } }"#;
    assert_eq!(program.refusal(after_a_change, json!({})).await, "FORBIDDEN");
}

#[tokio::test]
async fn other_peoples_keys_are_for_the_tenants_own_administrator() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let (ann, ben) = (acme.user("Ann", &acme.root).await, acme.user("Ben", &acme.root).await);
    let (id, secret) = key(&ann, json!({})).await;

    assert_eq!(ben.refusal(CREATE, json!({ "user": ann.id })).await, "FORBIDDEN");
    assert_eq!(ben.refusal(LIST, json!({ "user": ann.id })).await, "FORBIDDEN");
    assert_eq!(ben.refusal(LIST, json!({ "everyone": true })).await, "FORBIDDEN");
    assert_eq!(ben.ask(LIST, json!({})).await["totalCount"], 0);
    assert_eq!(other.admin.refusal(CREATE, json!({ "user": ann.id })).await, "NOT_FOUND");
    assert_eq!(other.admin.ask(LIST, json!({ "user": ann.id })).await, Value::Null);
    assert_eq!(other.admin.ask(LIST, json!({ "everyone": true })).await["totalCount"], 0);
    for stranger in [&ben, &other.admin] {
        let refused = stranger.send(REVOKE, json!({ "id": id })).await;
        assert_eq!(refused.code(), "NOT_FOUND");
        assert_eq!(refused, stranger.send(REVOKE, json!({ "id": MADE_UP_ID })).await);
    }
    assert!(holder(&app, &secret).await.is_some());

    assert_eq!(each(&acme.admin.ask(LIST, json!({ "everyone": true })).await, "id"), [id.as_str()]);
    acme.admin.ask(REVOKE, json!({ "id": id })).await;
    assert_eq!(holder(&app, &secret).await, None);
}

#[tokio::test]
async fn a_user_has_at_most_fifty_keys() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    for _ in 0..50 {
        key(&acme.admin, json!({})).await;
    }
    assert_eq!(acme.admin.refusal(CREATE, json!({})).await, "LIMIT_EXCEEDED");
}
