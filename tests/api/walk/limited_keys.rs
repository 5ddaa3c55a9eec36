//! What a key of each purpose reaches, when its user holds everything.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use async_graphql_parser::types::{FieldDefinition, Type};
use reqwest::Method;

use super::case::cases;
use super::coverage::{Schema, named};
use super::world::{World, freeze};
use crate::support::*;

const PURPOSES: [&str; 3] = ["CHECK", "SCIM", "RESOURCES"];

async fn keys(world: &World) -> Vec<(&'static str, Client)> {
    let listed = world
        .owner
        .ask(r#"{ __type(name: "ApiKeyPurpose") { enumValues { name } } }"#, json!({}))
        .await;
    assert_eq!(each(&listed["enumValues"], "name"), PURPOSES);
    let mut keys = Vec::new();
    for purpose in PURPOSES {
        keys.push((purpose, world.owner.with_key_for(&[purpose]).await));
    }
    keys
}

fn is_closed(reply: &Reply) -> bool {
    let message = reply.0["errors"][0]["message"].as_str().unwrap_or_default();
    message.starts_with("This API key is only for")
        && reply.code() == "FORBIDDEN"
        && reply.0.get("data").is_none()
}

/// Some value of the type, with only what is required.
fn any_value(schema: &Schema, ty: &Type) -> String {
    match named(ty) {
        "ID" | "String" | "JSON" => format!("\"{MADE_UP_ID}\""),
        "Int" | "Float" => "1".to_owned(),
        "Boolean" => "true".to_owned(),
        "DateTime" => "\"2030-01-01T00:00:00Z\"".to_owned(),
        "Date" => "\"2030-01-01\"".to_owned(),
        name => schema.any_literal(name, |ty| any_value(schema, ty)),
    }
}

/// The field with its required arguments, and `@` where a selection goes.
fn call(schema: &Schema, field: &FieldDefinition) -> String {
    let required = field
        .arguments
        .iter()
        .map(|it| &it.node)
        .filter(|it| !it.ty.node.nullable && it.default_value.is_none());
    let arguments = Vec::from_iter(
        required.map(|it| format!("{}: {}", it.name, any_value(schema, &it.ty.node))),
    );
    let arguments =
        if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) };
    let selection = if schema.has_fields(named(&field.ty.node)) { " { @ }" } else { "" };
    format!("{}{arguments}{selection}", field.name)
}

/// Tries every field of every type that the key gets to, and gives those that were let through.
async fn open_fields(key: &Client) -> BTreeMap<String, Vec<String>> {
    let schema = Schema::committed();
    let mut waiting =
        VecDeque::from([("Query", "{ @ }".to_owned()), ("Mutation", "mutation { @ }".to_owned())]);
    let (mut seen, mut open) = (BTreeSet::new(), BTreeMap::<_, Vec<_>>::new());
    while let Some((owner, path)) = waiting.pop_front() {
        for field in schema.fields(owner) {
            let path = path.replace('@', &call(&schema, field));
            let reply = key.send(&path.replace('@', "__typename"), json!({})).await;
            if is_closed(&reply) {
                continue;
            }
            assert!(reply.0.get("data").is_some(), "{path} did not run: {}", reply.0);
            open.entry(owner.to_owned()).or_default().push(field.name.to_string());
            if path.contains('@') && seen.insert(named(&field.ty.node)) {
                waiting.push_back((named(&field.ty.node), path));
            }
        }
    }
    open
}

/// Opening a field to a limited key shows in review as a change to this snapshot.
#[tokio::test]
async fn each_purpose_opens_the_listed_fields_and_no_other_at_any_depth() {
    let app = TestApp::start().await;
    let world = World::build(&app, "acme").await;
    let mut listing = String::new();
    for (purpose, key) in keys(&world).await {
        listing += &format!("{purpose}\n");
        for (owner, fields) in open_fields(&key).await {
            listing += &format!("  {owner}: {}\n", fields.join(" "));
        }
    }
    insta::assert_snapshot!("purposes", listing);
}

#[tokio::test]
async fn a_limited_key_gets_its_users_answer_or_none_in_every_case() {
    let app = TestApp::start().await;
    let (world, other) = (World::build(&app, "acme").await, World::build(&app, "other").await);
    let keys = keys(&world).await;
    for (_, key) in &keys {
        // The first use of a key is recorded, which a frozen database would refuse.
        key.send("{ __typename }", json!({})).await;
    }
    app.set_clock(&chrono::Utc::now().to_rfc3339()).await;
    freeze(&app).await;

    let mut answered = BTreeSet::new();
    for case in cases() {
        for document in [case.with(&world.ids), case.with(&other.ids)] {
            for (purpose, key) in &keys {
                let reply = key.send(&document, json!({})).await;
                if !is_closed(&reply) {
                    let writes = document.starts_with("mutation");
                    assert!(!writes || *purpose == "RESOURCES", "{purpose} ran {document}");
                    assert_eq!(
                        reply,
                        world.owner.send(&document, json!({})).await,
                        "{purpose}: {document}"
                    );
                    answered.insert(*purpose);
                }
            }
        }
    }
    assert_eq!(Vec::from_iter(answered), ["CHECK", "RESOURCES"]);
}

#[tokio::test]
async fn no_purpose_opens_a_file_route_or_a_subscription() {
    let app = TestApp::start().await;
    let world = World::build(&app, "acme").await;
    let routes = [
        (Method::POST, "/files/uploads?name=a.txt".to_owned()),
        (Method::GET, format!("/files/attachments/{}", world.ids["upload"])),
        (Method::GET, "/files/access-review.csv".to_owned()),
        (Method::GET, format!("/files/reports/{}?format=csv", world.ids["report"])),
        (Method::GET, format!("/files/forms/{}", world.ids["approved"])),
        (Method::GET, format!("/files/deliveries/{}", world.ids["delivery"])),
    ];
    let status = async |client: &Client, (method, path): &(Method, String)| {
        client.http(method.clone(), path).body("a").send().await.unwrap().status().as_u16()
    };
    for route in &routes {
        assert!(status(&world.owner, route).await < 300, "{route:?}");
    }
    for (purpose, key) in keys(&world).await {
        for route in &routes {
            assert_eq!(status(&key, route).await, 403, "{purpose}: {route:?}");
        }
        if purpose != "CHECK" {
            assert_eq!(Socket::initialising(&key).await.close_code().await, 4403);
            continue;
        }
        let mut socket = Socket::of(&key).await;
        socket.start("1", "{ me { name } }", json!({})).await;
        assert_eq!(socket.event().await["name"], "Owner");
        assert_eq!(socket.next().await["type"], "complete");
        for closed in [
            "subscription { notificationAdded { title } }",
            "subscription { permissionsChanged { at } }",
            "{ forms { totalCount } }",
            "mutation { deleteGroup(id: \"x\") }",
        ] {
            socket.start("2", closed, json!({})).await;
            let message = socket.next().await;
            assert_eq!(
                [&message["type"], &message["payload"][0]["extensions"]["code"]],
                ["error", "FORBIDDEN"]
            );
        }
    }
}
