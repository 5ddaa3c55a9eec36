use super::{create_unit, unit_names};
use crate::support::*;

#[tokio::test]
async fn a_document_that_cannot_run_has_a_code_and_names_its_fault() {
    let app = TestApp::start().await;

    for (query, field, says) in [
        ("{ me { id }", "query", "Syntax error"),
        (r#"{ user(id: """open) { id } }"#, "query", "never closed"),
        ("{ me { nmae } }", "query", "Unknown field \"nmae\""),
        ("{ me }", "query", "selection"),
        ("{ ...Missing }", "query", "Unknown fragment"),
        (
            "{ ...A } fragment A on Query { ...B } fragment B on Query { ...A }",
            "query",
            "spreads itself",
        ),
        ("{ __typename } fragment Spare on User { id }", "query", "never used"),
        ("{ user(id: $id) { id } }", "query", "not defined"),
        (
            "query($n: [Nothing] = [1]) { users(first: $n) { totalCount } }",
            "query",
            "unknown input type",
        ),
        ("{ me { x: id } me { x: name } }", "query", "different fields"),
        (
            "{ users(first: 1) { totalCount } ... on Query { users(first: 2) { totalCount } } }",
            "query",
            "different",
        ),
        (
            "subscription { a: permissionsChanged { at } b: permissionsChanged { at } }",
            "query",
            "exactly one",
        ),
        ("{ user { id } }", "id", "required"),
        ("{ users(last: 1) { totalCount } }", "last", "not an argument"),
        (r#"{ users(first: "ten") { totalCount } }"#, "first", "whole number"),
        ("{ users(first: 3000000000) { totalCount } }", "first", "whole number"),
        (r#"{ auditLog(since: "yesterday") { totalCount } }"#, "since", "RFC 3339"),
        (r#"mutation { createGroup(input: "Crew") { id } }"#, "input", "object"),
        (
            r#"mutation { createGroup(input: { name: "Crew", privileges: [FLY] }) { id } }"#,
            "privileges",
            "FORM_CREATE",
        ),
    ] {
        let reply = app.anonymous().send(query, json!({})).await;
        assert_eq!([reply.code(), reply.field()], ["BAD_USER_INPUT", field], "{query}");
        assert!(reply.message().contains(says), "{query}: {}", reply.message());
        assert_eq!(reply.0.get("data"), None, "{query}");
    }
}

#[tokio::test]
async fn a_wrong_variable_stops_the_whole_request_even_when_its_document_is_cached() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let query = "mutation($unit: String!, $root: ID!, $group: CreateGroupInput!) {
        createBusinessUnit(name: $unit, parentId: $root) { id }
        createGroup(input: $group) { id }
    }";
    acme.admin
        .ask(query, json!({ "unit": "East", "root": acme.root, "group": { "name": "Crew" } }))
        .await;

    for (group, field) in [
        (json!(null), "input"),
        (json!("Crew"), "input"),
        (json!({}), "name"),
        (json!({ "name": 7 }), "name"),
        (json!({ "name": "Pilots", "colour": "red" }), "colour"),
        (json!({ "name": "Pilots", "privileges": ["FLY"] }), "privileges"),
        (json!({ "name": "Pilots", "memberIds": [null] }), "memberIds"),
        (json!({ "name": "Pilots", "memberIds": [1.5] }), "memberIds"),
    ] {
        let reply = acme
            .admin
            .send(query, json!({ "unit": "West", "root": acme.root, "group": group }))
            .await;
        assert_eq!([reply.code(), reply.field()], ["BAD_USER_INPUT", field], "{group}");
    }
    assert_eq!(
        acme.admin.send(query, json!({ "unit": "West", "root": acme.root })).await.field(),
        "input"
    );

    let mistyped = format!(
        "mutation($name: Int!) {{ {} createGroup(input: {{ name: $name }}) {{ id }} }}",
        create_unit(&acme, "West")
    );
    assert_eq!(acme.admin.send(&mistyped, json!({ "name": 7 })).await.field(), "name");
    assert_eq!(unit_names(&acme).await, ["East", "Organization"]);
}

#[tokio::test]
async fn defaults_apply_to_absent_variables() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    acme.unit("East", &acme.root).await;
    let count = async |declared: &str, variables: Value| {
        let query =
            format!("query({declared}) {{ businessUnits(first: $first) {{ nodes {{ name }} }} }}");
        each(&acme.admin.ask(&query, variables).await, "name").len()
    };

    assert_eq!(count("$first: Int", json!({})).await, 2, "the argument's default");
    assert_eq!(count("$first: Int", json!({ "first": 1 })).await, 1);
    assert_eq!(count("$first: Int = 1", json!({})).await, 1, "the variable's default");
    assert_eq!(count("$first: Int = 1", json!({ "first": 2 })).await, 2);
}

#[tokio::test]
async fn a_number_in_variables_keeps_its_digits_on_both_transports() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let template = acme.template("Timesheet", "ALL").await;
    acme.let_fill(&[&acme.admin], &[&template]).await;
    let mut socket = Socket::of(&acme.admin).await;

    for digits in ["12345678901234567890.123456789", "0.1", "-7", "98765432109876543210987"] {
        let hours: Value = digits.parse().unwrap();
        let variables =
            json!({ "input": { "templateId": template, "answers": { "hours": hours } } });

        socket.start(digits, Client::SUBMIT_FORM, variables.clone()).await;
        for form in [socket.event().await, acme.admin.ask(Client::SUBMIT_FORM, variables).await] {
            assert_eq!(form["answers"]["hours"].to_string(), digits);
        }
        assert_eq!(socket.next().await["type"], "complete");
    }
}
