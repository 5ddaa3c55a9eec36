//! A backup is restored under a server that keeps running, and keeps its connections.

use tempfile::NamedTempFile;
use tokio::process::Command;

use super::two_histories::Company;
use super::{postgres_programs, printed};
use crate::support::{PASSWORD, TestApp, json, text};

/// Background work could deadlock with a restore, and PostgreSQL might then cancel the restore.
const API_ONLY: [(&str, &str); 1] = [("BAILIWICK_ROLE", "api")];

async fn dump(app: &TestApp) -> NamedTempFile {
    let file = NamedTempFile::new().unwrap();
    let mut dump = Command::new(format!("{}/pg_dump", postgres_programs(app).await));
    printed(
        dump.args(["--format=custom", "--file"])
            .arg(file.path())
            .arg(app.superuser_url())
            .output()
            .await
            .unwrap(),
    );
    file
}

async fn restore(app: &TestApp, dump: &NamedTempFile, options: &[&str]) {
    let mut restore = Command::new(format!("{}/pg_restore", postgres_programs(app).await));
    printed(
        restore
            .args(options)
            .args(["--dbname", &app.superuser_url()])
            .arg(dump.path())
            .output()
            .await
            .unwrap(),
    );
}

/// The server hears nothing between the restore and the moment when the versions have caught up.
async fn assert_caches_notice(put_back: impl AsyncFnOnce(&TestApp, &NamedTempFile)) {
    let app = TestApp::with(&API_ONLY).await;
    let company = Company::found(&app.operator().await).await;
    let backup = dump(&app).await;
    company.go_one_way(&app.server).await;

    put_back(&app, &backup).await;
    company.go_the_other_way(&app.another_server(&API_ONLY).await).await;
    company.assert_the_other_way_is_seen_at(&app.server).await;
}

#[tokio::test]
async fn no_cache_outlives_a_restore() {
    assert_caches_notice(async |app, backup| {
        restore(app, backup, &["--clean", "--single-transaction"]).await
    })
    .await;
}

#[tokio::test]
async fn no_cache_outlives_a_restore_of_the_rows_alone() {
    assert_caches_notice(async |app, backup| {
        let tables = "SELECT string_agg(quote_ident(tablename), ', ') FROM pg_tables WHERE schemaname = 'public'";
        let sql = app.sql().await;
        let tables: String = sql.query_one(tables, &[]).await.unwrap().get(0);
        sql.batch_execute(&format!("TRUNCATE {tables}")).await.unwrap();
        restore(app, backup, &["--data-only", "--disable-triggers"]).await;
    })
    .await;
}

#[tokio::test]
async fn a_change_straight_after_a_restore_is_judged_by_the_restored_directory() {
    let app = TestApp::with(&API_ONLY).await;
    let company = Company::found(&app.operator().await).await;
    let backup = dump(&app).await;
    company.go_one_way(&app.server).await;

    restore(&app, &backup, &["--clean", "--single-transaction"]).await;
    assert_eq!(company.ann.ask(Company::CHECK, json!({})).await["allowed"], false);
    company.go_the_other_way(&app.server).await;
    company.assert_the_other_way_is_seen_at(&app.server).await;
}

#[tokio::test]
async fn nothing_is_answered_until_a_restore_has_ended() {
    let app = TestApp::with(&API_ONLY).await;
    let company = Company::found(&app.operator().await).await;
    let backup = dump(&app).await;
    company.go_one_way(&app.server).await;

    let empty = "DROP SCHEMA public CASCADE; CREATE SCHEMA public AUTHORIZATION pg_database_owner";
    app.sql().await.batch_execute(empty).await.unwrap();
    for section in ["--section=pre-data", "--section=data", "--section=post-data"] {
        assert_eq!(
            company.ann.refusal(Company::CHECK, json!({})).await,
            "UNAVAILABLE",
            "before {section}"
        );
        assert_eq!(company.ann.get("/readyz").await.status(), 503);
        restore(&app, &backup, &[section]).await;
    }
    assert_eq!(company.ann.ask(Company::CHECK, json!({})).await["allowed"], false);
}

#[tokio::test]
async fn a_copy_made_from_the_schema_and_the_rows_apart_opens() {
    let app = TestApp::with(&API_ONLY).await;
    let acme = app.tenant("acme").await;
    app.sql()
        .await
        .batch_execute("REFRESH MATERIALIZED VIEW database_identity WITH NO DATA")
        .await
        .unwrap();
    let server = app.another_server(&API_ONLY).await;
    assert_eq!(acme.admin.at(&server).ask("{ me { id } }", json!({})).await["id"], acme.admin.id);
}

#[tokio::test]
async fn rows_that_are_put_back_by_hand_are_noticed() {
    let app = TestApp::with(&API_ONLY).await;
    let company = Company::found(&app.operator().await).await;
    let behind_the_triggers =
        "SET session_replication_role = replica; DELETE FROM grants WHERE scope IS NULL";
    for signal in
        ["UPDATE tenants SET version = version - 1", "REFRESH MATERIALIZED VIEW database_identity"]
    {
        company.let_ann_view_reports(&app.server, true).await;
        assert_eq!(company.ann.ask(Company::CHECK, json!({})).await["allowed"], true);
        app.sql().await.batch_execute(&format!("{behind_the_triggers}; {signal}")).await.unwrap();
        assert_eq!(company.ann.ask(Company::CHECK, json!({})).await["allowed"], false, "{signal}");
    }
}

#[tokio::test]
async fn signing_out_everywhere_after_a_restore_brings_back_no_token_of_the_lost_history() {
    let app = TestApp::with(&API_ONLY).await;
    let admin = app.tenant("acme").await.admin;
    let backup = dump(&app).await;
    let sign_out = "mutation { signOut(everywhere: true) }";
    admin.ask(sign_out, json!({})).await;
    let lost = printed(app.run(&["token", "--tenant", "acme", "--email", &admin.email]).await);

    restore(&app, &backup, &["--clean", "--single-transaction"]).await;
    admin.ask(sign_out, json!({})).await;
    assert_eq!(
        admin.with_token(lost.trim()).refusal("{ me { id } }", json!({})).await,
        "UNAUTHENTICATED"
    );
}

#[tokio::test]
async fn the_signing_secret_is_that_of_the_restored_database() {
    let (app, elsewhere) = tokio::join!(TestApp::with(&API_ONLY), TestApp::with(&API_ONLY));
    let acme = elsewhere.tenant("acme").await;
    let sign_in = "mutation($email: String!, $password: String!) {
        signIn(tenant: \"acme\", email: $email, password: $password) { token refreshToken } }";
    let account = json!({ "email": acme.admin.email, "password": PASSWORD });
    let session = elsewhere.anonymous().ask(sign_in, account.clone()).await;
    // Each way in is the first that one server is asked after the restore.
    let start = async || app.another_server(&API_ONLY).await;
    let (second, third, fourth) = tokio::join!(start(), start(), start());
    let (old_operator, tenants) = (app.operator().await, "{ tenants { totalCount } }");
    for server in [&app.server, &second, &third, &fourth] {
        old_operator.at(server).ask(tenants, json!({})).await;
    }

    restore(&app, &dump(&elsewhere).await, &["--clean", "--single-transaction"]).await;
    assert_eq!(old_operator.refusal(tenants, json!({})).await, "UNAUTHENTICATED");
    assert_eq!(acme.admin.at(&second).ask("{ me { id } }", json!({})).await["id"], acme.admin.id);
    let refresh = "mutation($token: String!) { refreshSignIn(refreshToken: $token) { userId } }";
    let refreshed =
        app.anonymous().at(&third).ask(refresh, json!({ "token": session["refreshToken"] })).await;
    assert_eq!(refreshed["userId"], acme.admin.id);
    let issued = text(&app.anonymous().at(&fourth).ask(sign_in, account).await["token"]);
    assert_eq!(
        acme.admin.with_token(&issued).at(&start().await).ask("{ me { id } }", json!({})).await["id"],
        acme.admin.id
    );
}
