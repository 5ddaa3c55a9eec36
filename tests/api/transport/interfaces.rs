//! Collecting fields below an interface, and what they cost.

use super::limits::{is_too_large, repeated};
use crate::support::*;

fn on_nodes(selections: &str) -> String {
    format!("query($ids: [ID!]!) {{ nodes(ids: $ids) {{ {selections} }} }}")
}

#[tokio::test]
async fn each_object_gets_its_own_fields_in_the_order_of_the_document() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let east = acme.unit("East", &acme.root).await;
    let ids = json!({ "ids": [acme.admin.id, east] });

    for (selections, expected) in [
        (
            "... on User { name __typename } ... on Node { __isNode: __typename } __typename",
            json!([
                { "name": "Admin", "__typename": "User", "__isNode": "User" },
                { "__isNode": "BusinessUnit", "__typename": "BusinessUnit" },
            ]),
        ),
        (
            "... on User { ... { x: name } } ... on BusinessUnit { ... { x: path } }",
            json!([{ "x": "Admin" }, { "x": "Organization > East" }]),
        ),
        (
            "... on User { businessUnit { name } ... on Node { ... on BusinessUnit { name } } }
             ... on Node { ... on User { businessUnit { childCount name } } }",
            json!([{ "businessUnit": { "name": "Organization", "childCount": 1 } }, {}]),
        ),
    ] {
        let nodes = acme.admin.ask(&on_nodes(selections), ids.clone()).await;
        assert_eq!(nodes.to_string(), expected.to_string());
    }
    let conflict = acme.admin.send(&on_nodes("x: id ... on User { x: name }"), ids).await;
    assert!(conflict.message().contains("different fields"), "{}", conflict.0);
}

#[tokio::test]
async fn nodes_count_as_their_ids_and_fragments_as_the_largest() {
    let app = TestApp::with(&[("BAILIWICK_MAX_OBJECTS", "36")]).await;
    let acme = app.tenant("acme").await;
    let ids = |count: usize| json!({ "ids": vec![&acme.root; count] });
    // A node, its connection and ten users are twelve objects.
    let pages = "... on Group { members(first: 10) { nodes { id } } } ... on BusinessUnit { users(first: 10) { nodes { id } } }";
    let one_more = format!("{pages} id ... on BusinessUnit {{ parent {{ id }} }}");

    for (selections, count, is_refused) in [
        ("id", 36, false),
        ("id", 37, true),
        (pages, 3, false),
        (pages, 4, true),
        (&one_more, 3, true),
    ] {
        assert_eq!(
            is_too_large(&acme.admin, &on_nodes(selections), ids(count)).await,
            is_refused,
            "{count} of {selections}"
        );
    }
}

#[tokio::test]
async fn common_fields_are_not_counted_again_for_each_type() {
    let app = TestApp::with(&[("BAILIWICK_MAX_OBJECTS", "1001")]).await;
    let acme = app.tenant("acme").await;
    let selections = format!("{} ... on User {{ name }}", repeated(4_998, |n| format!("a{n}: id")));

    let nodes = acme.admin.ask(&on_nodes(&selections), json!({ "ids": acme.admin.id })).await;

    assert_eq!(nodes[0].as_object().unwrap().len(), 4_999);
}
