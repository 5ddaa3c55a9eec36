//! Valid documents run as the specification says, and what the first release ran still runs.

use super::{create_unit, unit_names};
use crate::support::*;

fn paths(reply: &Reply) -> Value {
    reply.0["errors"].as_array().unwrap().iter().map(|error| error["path"].clone()).collect()
}

#[tokio::test]
async fn escapes_and_block_strings_store_the_right_text() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let group = acme.group("Crew", &[], &[]).await;

    for (written, stored) in [
        (r#""\ud83d\ude00 \u{41}""#, "😀 A"),
        (r#""""say \""" twice""""#, r#"say """ twice"#),
        ("\"\"\"\n    one\n  \n    two\n\"\"\"", "one\n\ntwo"),
    ] {
        let query = format!(
            r#"mutation {{ updateGroup(id: "{group}", input: {{ description: {written} }}) {{ description }} }}"#
        );
        assert_eq!(acme.admin.ask(&query, json!({})).await["description"], stored);
    }
}

#[tokio::test]
async fn ignored_text_and_descriptions_may_stand_wherever_the_grammar_allows() {
    let app = TestApp::start().await;
    let admin = app.tenant("acme").await.admin;

    for query in [
        "query($k: [ItemKind! ]) { me { name } items(tree: REPORTS, kinds: $k) { totalCount } }",
        "{ me { ... on # a comment\n User { name } } }",
        "\u{feff}{ me { ...F } } fragment F on,# a comment\rUser { name }",
        r#""Who?" query("Really?" $on: Boolean ! = true) { me { name @include(if: $on) } }"#,
    ] {
        assert_eq!(admin.ask(query, json!({})).await, json!({ "name": "Admin" }), "{query}");
    }
}

#[tokio::test]
async fn invalid_documents_that_the_first_release_ran_still_run() {
    let app = TestApp::start().await;
    let admin = app.tenant("acme").await.admin;

    for query in [
        "query($id: String!) { user(id: $id) { name } }",
        "query($id: ID) { user(id: $id) { name } }",
        "query($id: [ID!]!) { user(id: $id) { name } }",
        "query() { me { name } }",
        "queryWho { me { name } }",
        "{ me { ...F } } fragmentF on User { name }",
        "query($on: Boolean @any = true) { me { name @include(if: $on) } }",
        r#"{ me { name } items(tree: "REPORTS") { totalCount } }"#,
        "{ me { name } forms(filter: { since: null, since: null }) { totalCount } }",
    ] {
        assert_eq!(
            admin.ask(query, json!({ "id": admin.id })).await,
            json!({ "name": "Admin" }),
            "{query}"
        );
    }
}

#[tokio::test]
async fn a_whole_number_is_an_int_or_an_id_however_it_is_written() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    acme.unit("East", &acme.root).await;
    let page = "query($n: Int!) { businessUnits(first: $n) { nodes { name } } }";
    let number = |digits: &str| json!({ "n": digits.parse::<Value>().unwrap() });

    for digits in ["1.0", "1e0", "10E-1"] {
        assert_eq!(each(&acme.admin.ask(page, number(digits)).await, "name").len(), 1, "{digits}");
    }
    for digits in ["1.5", "2147483648.0", "1e400"] {
        assert_eq!(acme.admin.send(page, number(digits)).await.field(), "first", "{digits}");
    }
    let users = "query($n: ID!) { a: user(id: $n) { id } b: user(id: 123456789012345678901234567890) { id } }";
    assert_eq!(
        acme.admin.send(users, number("7.0")).await.0,
        json!({ "data": { "a": null, "b": null } })
    );
}

#[tokio::test]
async fn a_variable_inside_json_is_coerced_to_its_declared_type() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let template = acme.template("Diary", "ALL").await;
    acme.let_fill(&[&acme.admin], &[&template]).await;
    let query = "mutation($t: ID!, $note: ID!) { submitForm(input: { templateId: $t, answers: { note: $note } }) { answers } }";

    let form = acme.admin.ask(query, json!({ "t": template, "note": 7 })).await;

    assert_eq!(form["answers"]["note"], "7");
}

#[tokio::test]
async fn an_errors_path_ends_in_the_non_null_field_that_failed() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let boston = acme.unit("Boston", &acme.unit("East", &acme.root).await).await;
    let failing = "x: children(first: -1) { totalCount }";

    for (selection, path) in [
        ("ancestors { X }", json!(["businessUnit", "ancestors", 0, "x"])),
        (
            "ancestors { ancestors { X } }",
            json!(["businessUnit", "ancestors", 1, "ancestors", 0, "x"]),
        ),
        (
            "parent { children { edges { node { X } } } }",
            json!(["businessUnit", "parent", "children", "edges", 0, "node", "x"]),
        ),
    ] {
        let query = format!(
            r#"{{ businessUnit(id: "{boston}") {{ {} }} }}"#,
            selection.replace('X', failing)
        );
        assert_eq!(paths(&acme.admin.send(&query, json!({})).await), json!([path]), "{selection}");
    }

    let mut socket = Socket::subscribed(
        &acme.admin,
        &format!(
            "subscription {{ permissionsChanged {{ user {{ businessUnit {{ {failing} }} }} }} }}"
        ),
    )
    .await;
    acme.group("Crew", &[&acme.admin], &["FORM_CREATE"]).await;
    let event = Reply(socket.next().await["payload"].clone());
    assert_eq!(paths(&event), json!([["permissionsChanged", "user", "businessUnit", "x"]]));
}

#[tokio::test]
async fn an_errors_path_ends_in_a_leaf_that_failed_in_a_list() {
    let app = TestApp::with(&[("BAILIWICK_MAX_ANSWER_MB", "1")]).await;
    let acme = app.tenant("acme").await;
    let template = acme.template("Diary", "ALL").await;
    acme.let_fill(&[&acme.admin], &[&template]).await;
    acme.admin.submit(&template, json!({ "note": "x".repeat(90_000) })).await;
    let copies = String::from_iter((0..12).map(|n| format!("a{n}: answers ")));

    let reply =
        acme.admin.send(&format!("{{ myForms {{ nodes {{ {copies} }} }} }}"), json!({})).await;

    assert_eq!(paths(&reply), json!([["myForms", "nodes", 0, "a11"]]));
}

#[tokio::test]
async fn a_null_variable_that_a_default_allowed_fails_only_its_field() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let null = json!({ "v": null });

    for (query, field, path) in [
        (
            "query($v: Int) { x: users(first: $v) { totalCount } me { name } }",
            "first",
            json!(["x"]),
        ),
        (
            r#"query($v: ID = "1") { x: forms(filter: { authorIds: [$v] }) { totalCount } me { name } }"#,
            "authorIds",
            json!(["x"]),
        ),
        (
            "query($v: Int) { x: businessUnit { children(first: $v) { totalCount } } me { name } }",
            "first",
            json!(["x", "children"]),
        ),
        (
            "query($v: Boolean = true) { x: me { id @skip(if: $v) } me { name } }",
            "if",
            json!(["x"]),
        ),
    ] {
        let reply = acme.admin.send(query, null.clone()).await;
        assert_eq!(reply.0["data"], json!({ "x": null, "me": { "name": "Admin" } }), "{query}");
        assert_eq!([reply.code(), reply.field()], ["BAD_USER_INPUT", field], "{query}");
        assert_eq!(paths(&reply), json!([path]), "{query}");
    }

    let (east, west) = (create_unit(&acme, "East"), create_unit(&acme, "West"));
    let dry_run =
        format!("mutation($v: Boolean = true) {{ east: {east} ... @skip(if: $v) {{ {west} }} }}");
    assert_eq!(acme.admin.send(&dry_run, null.clone()).await.field(), "if");
    assert_eq!(unit_names(&acme).await, ["Organization"]);

    let mut socket = Socket::of(&acme.admin).await;
    socket
        .start(
            "1",
            "subscription($v: Boolean = true) { permissionsChanged @include(if: $v) { at } }",
            null,
        )
        .await;
    assert_eq!(socket.next().await["type"], "error");
}

#[tokio::test]
async fn a_client_cannot_use_the_servers_own_marks() {
    let app = TestApp::start().await;

    for query in ["{ __typename @bailiwick }", "{ __typename @bailiwick.mark(introspect: \"\") }"] {
        assert_eq!(app.anonymous().send(query, json!({})).await.field(), "query", "{query}");
    }
}
