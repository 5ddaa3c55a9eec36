use super::data_dir::DataDir;
use crate::support::{Client, Server, Tenant, eventually, json};

const GROUPS: &str = "{ groups { totalCount } }";
const CREATE_GROUP: &str = "mutation { createGroup(input: { name: \"Crew\" }) { id } }";

#[tokio::test]
async fn while_postgresql_is_away_nothing_is_answered_from_the_cache_and_then_the_server_recovers()
{
    let dir = DataDir::new();
    let database = dir.hold().await;
    let server = Server::start(&database.url, &[]).await;
    let visitor = Client::new(&server.url);
    let operator = visitor.with_token(dir.run(&["token", "--operator"]).await.trim());
    let acme = Tenant::create(&operator, "acme").await;
    assert_eq!(acme.admin.ask(GROUPS, json!({})).await["totalCount"], 1);

    database.leave().await;
    let sign_in = "mutation { signIn(tenant: \"acme\", email: \"admin@acme.example\", password: \"any\") { token } }";
    for (who, request) in [
        (&acme.admin, GROUPS),
        (&acme.admin, CREATE_GROUP),
        (&operator, "{ tenants { totalCount } }"),
        (&visitor, sign_in),
    ] {
        let reply = who.send(request, json!({})).await;
        assert_eq!(
            (reply.code().as_str(), reply.first().is_null()),
            ("UNAVAILABLE", true),
            "{request}"
        );
        assert!(!reply.message().contains("postgres"), "{reply:?}");
    }
    assert_eq!(visitor.get("/readyz").await.status(), 503);
    assert_eq!(visitor.get("/healthz").await.status(), 200);

    let database = dir.hold().await;
    eventually("it is ready", async || {
        visitor.get("/readyz").await.status().is_success().then_some(())
    })
    .await;
    acme.admin.create(CREATE_GROUP, json!({})).await;
    assert_eq!(acme.admin.ask(GROUPS, json!({})).await["totalCount"], 2);
    drop(server);
    database.leave().await;
}

#[tokio::test]
async fn a_request_whose_connection_is_cut_midway_is_unavailable_and_changes_nothing() {
    let app = crate::support::TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (blocker, watcher) = (app.sql().await, app.sql().await);
    blocker.batch_execute("BEGIN; LOCK audit_events").await.unwrap();

    let cut = "SELECT pg_terminate_backend(pid) FROM pg_stat_activity
               WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%INSERT INTO \"audit_events\"%'";
    let cutting =
        eventually("the request waits", async || watcher.query(cut, &[]).await.unwrap().pop());
    let (code, _) = tokio::join!(acme.admin.refusal(CREATE_GROUP, json!({})), cutting);
    assert_eq!(code, "UNAVAILABLE");

    blocker.batch_execute("ROLLBACK").await.unwrap();
    assert_eq!(acme.admin.ask(GROUPS, json!({})).await["totalCount"], 1);
    acme.admin.create(CREATE_GROUP, json!({})).await;
}
