//! What the rest of the product does with resources and their grants.

use super::*;
use crate::operations::transfer::{export, import};

#[tokio::test]
async fn grants_are_copied_reviewed_and_audited() {
    let Office { app: _app, acme, bo, clerks, .. } = Office::open().await;
    put(&acme, json!([{ "key": "payroll", "name": "=Payroll" }])).await;
    let both = json!({ "type": "invoice", "action": "view", "key": "payroll", "scope": "BUSINESS_UNIT", "own": true });
    acme.change_permissions(&clerks, json!({ "setResources": [both] })).await;
    let copy = r#"mutation($id: ID!) { copyGroup(id: $id, name: "Copy") { id } }"#;
    let copy = acme.admin.create(copy, json!({ "id": clerks })).await;
    acme.add_until(&copy, &bo, None).await;
    assert!(check(&bo, json!({ "key": "march" })).await.0);

    let review = acme.admin.get("/files/access-review.csv").await.text().await.unwrap();
    assert!(
        review.contains(",Copy,invoice: view,All > =Payroll,\"Business Unit, and own\",\r\n"),
        "{review}"
    );
    let log = r#"{ auditLog(action: "group.permissions_changed") { nodes { after } } }"#;
    let mut described = both;
    described["item"] = json!("All > =Payroll");
    assert_eq!(
        acme.admin.ask(log, json!({})).await["nodes"][0]["after"]["resourceGrants"],
        json!([described])
    );
}

#[tokio::test]
async fn the_log_marks_an_administrator_who_takes_a_resource_and_forgets_an_anonymized_owner() {
    let Office { app: _app, acme, bo, clerks, .. } = Office::open().await;
    acme.add_until(&clerks, &acme.admin, None).await;
    grant(&acme, &clerks, "view", "ALL", "own").await;
    put(
        &acme,
        json!([{ "key": "march", "ownerId": acme.admin.id }, { "key": "steel", "ownerId": bo.id }]),
    )
    .await;
    acme.update_user(&bo, json!({ "active": false })).await;
    acme.admin
        .ask("mutation($id: ID!) { anonymizeUser(id: $id) { id } }", json!({ "id": bo.id }))
        .await;

    let log = r#"{ auditLog(action: "resource.updated") { nodes { subjectName widenedOwnAccess before after } } }"#;
    let log = acme.admin.ask(log, json!({})).await;
    for event in log["nodes"].as_array().unwrap() {
        assert_eq!(event["widenedOwnAccess"], event["subjectName"] == "march");
    }
    let log = log.to_string();
    assert!(log.matches(&bo.id).count() == 2 && !log.contains("\"Bo\""), "{log}");
}

#[tokio::test]
async fn deleting_a_unit_moves_its_resources() {
    let Office { app: _app, acme, ann, east, clerks, .. } = Office::open().await;
    let north = acme.unit("North", &acme.root).await;
    put(&acme, json!([{ "key": "steel", "businessUnitId": north }])).await;
    grant(&acme, &clerks, "view", "ALL", "BUSINESS_UNIT").await;
    let delete = "mutation($id: ID!, $to: ID) { deleteBusinessUnit(id: $id, moveContentsTo: $to) }";
    assert_eq!(acme.admin.refusal(delete, json!({ "id": north })).await, "CONFLICT");
    assert!(!check(&ann, json!({ "key": "steel" })).await.0);
    acme.admin.ask(delete, json!({ "id": north, "to": east })).await;
    assert!(check(&ann, json!({ "key": "steel" })).await.0);
}

#[tokio::test]
async fn a_tenant_keeps_its_resources_through_an_export_and_loses_them_when_deleted() {
    let Office { app, acme, ann, clerks, .. } = Office::open().await;
    grant(&acme, &clerks, "view", "ALL", "own").await;
    grant(&acme, &clerks, "approve", "payroll", "BUSINESS_UNIT").await;
    let everything = r#"query($id: ID!) { user(id: $id) { permissions { resourceRows(type: "invoice") {
        nodes { key name parentKey businessUnit { id } owner { id } cells { action state label } } } } } }"#;
    let before = acme.admin.ask(everything, json!({ "id": ann.id })).await;
    let file = export(&app, "acme").await;
    let delete = r#"mutation($id: ID!) { deleteTenant(id: $id, slug: "acme") }"#;
    app.operator().await.ask(delete, json!({ "id": acme.id })).await;
    let left =
        "SELECT (SELECT count(*) FROM resources) + (SELECT count(*) FROM resource_deletions)";
    assert_eq!(app.sql().await.query_one(left, &[]).await.unwrap().get::<_, i64>(0), 0);

    assert!(import(&app, &file, &[]).await.status.success());
    let admin = crate::operations::furnished::sign_in(&app, "acme", "admin@acme.example").await;
    assert_eq!(admin.ask(everything, json!({ "id": ann.id })).await, before);
    admin.ask(PUT, json!({ "all": [{ "key": "steel", "name": "Tin" }] })).await;
    assert_eq!(
        admin.ask(r#"{ resource(type: "invoice", key: "steel") { name } }"#, json!({})).await["name"],
        "Tin"
    );
}
