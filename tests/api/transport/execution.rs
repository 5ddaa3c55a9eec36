//! Where async-graphql, left to itself, departs from the specification or gives something away.

use super::{create_unit, unit_names};
use crate::support::*;

#[tokio::test]
async fn a_mutation_selected_twice_runs_once() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let call = format!(r#"createBusinessUnit(name: "East", parentId: "{}")"#, acme.root);
    let query = format!(
        "mutation {{ {call} {{ name }} ...Again }} fragment Again on Mutation {{ {call} {{ parent {{ name }} }} }}"
    );

    let unit = acme.admin.ask(&query, json!({})).await;

    assert_eq!(unit, json!({ "name": "East", "parent": { "name": "Organization" } }));
}

#[tokio::test]
async fn skip_and_include_follow_variables_and_their_defaults() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let query = "query($on: Boolean = true) { me { name @include(if: $on) ... @skip(if: $on) { active } } }";

    assert_eq!(acme.admin.ask(query, json!({})).await, json!({ "name": "Admin" }));
    assert_eq!(acme.admin.ask(query, json!({ "on": false })).await, json!({ "active": true }));
    assert_eq!(acme.admin.send(query, json!({ "on": "yes" })).await.field(), "if");

    let typename = "query($on: Boolean!) { __typename @include(if: $on) }";
    assert_eq!(acme.admin.ask(typename, json!({ "on": true })).await, "Query");
    assert_eq!(acme.admin.send(typename, json!({ "on": false })).await.0, json!({ "data": {} }));

    let dry_run = format!(
        "mutation($dry: Boolean = true) {{ ... @skip(if: $dry) {{ {} }} }}",
        create_unit(&acme, "East")
    );
    assert_eq!(acme.admin.send(&dry_run, json!({})).await.0, json!({ "data": {} }));
    assert_eq!(unit_names(&acme).await, ["Organization"]);
}

#[tokio::test]
async fn a_database_error_stays_in_the_log() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    app.sql().await.batch_execute("ALTER TABLE audit_events RENAME TO mislaid").await.unwrap();

    let reply = acme.admin.send("{ auditLog { totalCount } me { name } }", json!({})).await;

    assert_eq!(reply.code(), "INTERNAL");
    assert_eq!(reply.0["data"], json!({ "auditLog": null, "me": { "name": "Admin" } }));
    assert!(!reply.0.to_string().contains("audit_events"), "{}", reply.0);
    eventually("the cause is logged", async || {
        app.server.log().contains("audit_events").then_some(())
    })
    .await;
}

/// async-graphql's own guards are reported to be skipped through interfaces.
#[tokio::test]
async fn a_field_is_guarded_through_an_interface_too() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let query = "query($id: ID!) { node(id: $id) { ... on Node { ... on User { name email } } } }";

    let reply = ann.send(query, json!({ "id": acme.admin.id })).await;

    assert_eq!(reply.code(), "FORBIDDEN");
    assert_eq!(reply.0["data"], json!({ "node": { "name": "Admin", "email": null } }));
}

#[tokio::test]
async fn a_cached_document_shares_nothing_between_its_callers() {
    let app = TestApp::start().await;
    let (acme, globex) = (app.tenant("acme").await, app.tenant("globex").await);
    let query = "{ me { email } }";

    assert_eq!(acme.admin.ask(query, json!({})).await["email"], acme.admin.email);
    assert_eq!(globex.admin.ask(query, json!({})).await["email"], globex.admin.email);
    assert_eq!(app.anonymous().refusal(query, json!({})).await, "UNAUTHENTICATED");
}
