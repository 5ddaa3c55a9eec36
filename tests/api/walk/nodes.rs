//! `node` and `nodes`, against one of everything.

use std::collections::BTreeSet;

use super::world::World;
use crate::forms::cost::statements;
use crate::support::*;

const NODE: &str = "query($id: ID!) { node(id: $id) { __typename id } }";
const NODES: &str = "query($ids: [ID!]!) { nodes(ids: $ids) { __typename id } }";

/// The world's name for an object, its type, and the field that finds it by id where there is one.
const KINDS: [(&str, &str, Option<&str>); 23] = [
    ("alert", "Alert", Some("alert")),
    ("apiKey", "ApiKey", None),
    ("auditEvent", "AuditEvent", None),
    ("unit", "BusinessUnit", Some("businessUnit")),
    ("category", "Category", Some("category")),
    ("dataSource", "DataSource", Some("dataSource")),
    ("delivery", "Delivery", Some("delivery")),
    ("toReview", "Form", Some("form")),
    ("formGroup", "FormGroup", Some("formGroup")),
    ("group", "Group", Some("group")),
    ("notification", "Notification", None),
    ("permissions", "Permissions", None),
    ("report", "Report", Some("report")),
    ("folder", "ReportFolder", Some("reportFolder")),
    ("run", "ReportRun", Some("reportRun")),
    ("schedule", "ReportSchedule", Some("reportSchedule")),
    ("resource", "Resource", None),
    ("resourceType", "ResourceType", None),
    ("subscription", "ScheduleSubscription", None),
    ("session", "Session", None),
    ("template", "Template", Some("template")),
    ("tenant", "Tenant", None),
    ("colleague", "User", Some("user")),
];

#[tokio::test]
async fn every_type_with_an_id_is_a_node_and_is_found_in_the_order_asked() {
    let app = TestApp::start().await;
    let world = World::build(&app, "acme").await;
    let types = "{ __schema { types { name kind fields { name } interfaces { name } } } }";
    let schema = world.owner.ask(types, json!({})).await;
    let mut with_an_id = BTreeSet::new();
    for ty in schema["types"].as_array().unwrap().iter().filter(|ty| ty["kind"] == "OBJECT") {
        let has_id = each(&ty["fields"], "name").contains(&"id".to_owned());
        assert_eq!(has_id, each(&ty["interfaces"], "name") == ["Node"], "{}", ty["name"]);
        with_an_id.extend(has_id.then(|| text(&ty["name"])));
    }
    assert_eq!(Vec::from_iter(with_an_id), KINDS.map(|(_, ty, _)| ty));

    let (mut ids, mut expected) = (Vec::new(), Vec::new());
    for (name, ty, _) in KINDS {
        let node = json!({ "__typename": ty, "id": world.ids[name] });
        assert_eq!(world.owner.ask(NODE, json!({ "id": node["id"] })).await, node);
        ids.extend([&world.ids[name], MADE_UP_ID, &world.ids[name], "ALL"]);
        expected.extend([node.clone(), Value::Null, node, Value::Null]);
    }
    assert_eq!(world.owner.ask(NODES, json!({ "ids": ids })).await, json!(expected));

    let too_many = world.owner.send(NODES, json!({ "ids": vec![MADE_UP_ID; 1_001] })).await;
    assert_eq!((too_many.code(), too_many.field()), ("LIMIT_EXCEEDED".into(), "ids".into()));
}

#[tokio::test]
async fn a_node_is_found_exactly_when_its_own_field_finds_it_and_is_otherwise_as_good_as_made_up() {
    let app = TestApp::start().await;
    let world = World::build(&app, "acme").await;
    for (held, holder) in &world.holders {
        let made_up = holder.send(NODE, json!({ "id": MADE_UP_ID })).await;
        assert_eq!(made_up.0, json!({ "data": { "node": null } }));
        for (name, ty, field) in KINDS {
            let id = json!({ "id": world.ids[name] });
            let is_visible = match (field, ty) {
                (Some(field), _) => {
                    let query = format!("query($id: ID!) {{ {field}(id: $id) {{ id }} }}");
                    !holder.send(&query, id.clone()).await.first().is_null()
                }
                (None, "Tenant" | "ResourceType") => true,
                (None, "Session" | "Notification" | "ScheduleSubscription") => false,
                (None, _) => *held == "TENANT_ADMINISTRATOR",
            };
            let reply = holder.send(NODE, id).await;
            if is_visible {
                assert_eq!(reply.first()["__typename"], ty, "for {held}");
            } else {
                assert_eq!(reply, made_up, "{ty} for {held}");
            }
        }
    }
}

#[tokio::test]
async fn a_node_keeps_the_guards_of_its_fields() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let query = "query($id: ID!) { node(id: $id) { ... on User { name email } } }";
    let reply = ann.send(query, json!({ "id": acme.admin.id })).await;
    assert_eq!(reply.first(), &json!({ "name": "Admin", "email": null }));
    assert_eq!(reply.code(), "FORBIDDEN");
}

#[tokio::test]
async fn unsaved_permissions_never_have_the_id_of_the_saved_ones() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let group = acme.group("Crew", &[], &[]).await;
    let query = r#"query($id: ID!) { group(id: $id) {
        saved: permissions { id }
        one: permissions(withChanges: { set: [{ table: REPORT_VIEW, itemId: "ALL" }] }) { id }
        other: permissions(withChanges: { set: [{ table: ALERT_CREATE, itemId: "ALL" }] }) { id } } }"#;
    let tables = acme.admin.ask(query, json!({ "id": group })).await;
    let ids = ["saved", "one", "other"].map(|name| text(&tables[name]["id"]));
    assert_eq!(BTreeSet::from_iter(ids.iter().chain([&group])).len(), 4);
    let found = json!([{ "__typename": "Permissions", "id": ids[0] }, null, null]);
    assert_eq!(acme.admin.ask(NODES, json!({ "ids": ids })).await, found);

    acme.grant(&group, "REPORT_VIEW", "ALL").await;
    assert_eq!(acme.admin.ask(query, json!({ "id": group })).await["saved"], tables["saved"]);
}

#[tokio::test]
async fn the_number_of_statements_does_not_grow_with_the_number_of_ids() {
    let app = TestApp::with(&[("BAILIWICK_ROLE", "api")]).await;
    let acme = app.tenant("acme").await;
    let cost = async |query: &str| statements(&acme.admin, query, json!({})).await;
    assert_eq!(cost(&format!(r#"{{ node(id: "{}") {{ id }} }}"#, acme.root)).await, 1.0);

    let ids = Vec::from_iter((0..100).map(|_| uuid::Uuid::new_v4().to_string()));
    let aliases =
        ids.iter().enumerate().map(|(n, id)| format!(r#"n{n}: node(id: "{id}") {{ id }} "#));
    let one = cost(&format!(r#"{{ node(id: "{MADE_UP_ID}") {{ id }} }}"#)).await;
    assert!(one > 1.0);
    assert_eq!(cost(&format!("{{ nodes(ids: {}) {{ id }} }}", json!(ids))).await, one);
    assert_eq!(cost(&format!("{{ {} }}", String::from_iter(aliases))).await, one);
    let lists = ids
        .chunks(2)
        .enumerate()
        .map(|(n, ids)| format!("n{n}: nodes(ids: {}) {{ id }} ", json!(ids)));
    assert_eq!(cost(&format!("{{ {} }}", String::from_iter(lists))).await, one);
}
