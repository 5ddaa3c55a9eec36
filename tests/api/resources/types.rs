use super::*;

#[tokio::test]
async fn a_type_is_brought_up_to_date_and_loses_nothing_that_has_grants() {
    let Office { app: _app, acme, ann, clerks, .. } = Office::open().await;
    grant(&acme, &clerks, "view", "steel", "own").await;
    let id = define(&acme, "invoice", &["pay", "view"]).await;
    let read = r#"{ resourceType(key: "invoice") { id actions { key label } ownerProperty } }"#;
    let actions = json!([{ "key": "pay", "label": "pay" }, { "key": "view", "label": "view" }]);
    assert_eq!(
        ann.ask(read, json!({})).await,
        json!({ "id": id, "actions": actions, "ownerProperty": "owner" })
    );
    assert!(check(&ann, json!({ "key": "steel" })).await.0, "the grant follows its action");

    let delete = r#"mutation { deleteResourceType(key: "invoice") }"#;
    let without_view = acme.admin.send(DEFINE, definition("invoice", &["pay"])).await;
    assert_eq!(
        without_view.message(),
        "Groups still have grants for the action view of invoice. Clear them first."
    );
    assert_eq!([without_view.code(), acme.admin.refusal(delete, json!({})).await], ["CONFLICT"; 2]);

    let clear =
        json!({ "clearResources": [{ "type": "invoice", "action": "view", "key": "steel" }] });
    acme.change_permissions(&clerks, clear).await;
    define(&acme, "invoice", &["pay", "view"]).await;
    assert_eq!(acme.admin.ask(delete, json!({})).await, id);
    assert_eq!(check(&ann, json!({})).await, (false, "No resource type has that key.".into()));
    assert_ne!(define(&acme, "invoice", &["view"]).await, id);
    assert_eq!(stored_keys(&acme.admin).await, [""; 0]);
    let log = acme
        .admin
        .ask(r#"{ auditLog(action: "resource_type") { nodes { action } } }"#, json!({}))
        .await;
    let actions =
        ["created", "deleted", "updated", "created"].map(|what| format!("resource_type.{what}"));
    assert_eq!(each(&log, "action"), actions, "a definition that changes nothing leaves no event");
}

#[tokio::test]
async fn a_bad_definition_is_refused_with_its_field() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let many = Vec::from_iter((0..33).map(|number| format!("a{number}")));
    let many = Vec::from_iter(many.iter().map(String::as_str));
    let mut same_property = definition("a", &["view"]);
    same_property["input"]["parentProperty"] = json!("owner");
    for (input, code, field) in [
        (definition("report", &["view"]), "BAD_USER_INPUT", "key"),
        (definition("", &["view"]), "BAD_USER_INPUT", "key"),
        (definition("façade", &["view"]), "BAD_USER_INPUT", "key"),
        (definition(&"k".repeat(101), &["view"]), "LIMIT_EXCEEDED", "key"),
        (definition("a", &[]), "BAD_USER_INPUT", "actions"),
        (definition("a", &["view", "view"]), "BAD_USER_INPUT", "actions"),
        (definition("a", &["sign off"]), "BAD_USER_INPUT", "actions"),
        (definition("a", &many), "LIMIT_EXCEEDED", "actions"),
        (same_property, "BAD_USER_INPUT", "parentProperty"),
    ] {
        let reply = acme.admin.send(DEFINE, input.clone()).await;
        assert_eq!([reply.code(), reply.field()], [code, field], "{input}");
    }
    define(&acme, "A-z_0.9:", &many[..32]).await;
    let fill = "INSERT INTO resource_types (tenant_id, id, key, name, owner_property, unit_property, parent_property)
                SELECT tenants.id, gen_random_uuid(), n, n, 'o', 'u', 'p' FROM tenants, generate_series(1, 99) n";
    app.sql().await.batch_execute(fill).await.unwrap();
    assert_eq!(acme.admin.refusal(DEFINE, definition("more", &["view"])).await, "LIMIT_EXCEEDED");
    define(&acme, "A-z_0.9:", &["view"]).await;
}
