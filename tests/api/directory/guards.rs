use crate::support::*;

#[tokio::test]
async fn a_refused_field_is_null_and_its_siblings_answer_however_it_is_reached() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;

    let query = "query($id: ID!) {
        user(id: $id) { name email address: email ...Private }
        businessUnit { users(first: 1) { nodes { name ... on User { email } } } }
        auditLog { totalCount }
        me { email }
    }
    fragment Private on User { groups { name } }";
    let Reply(reply) = ann.send(query, json!({ "id": acme.admin.id })).await;

    let expected = json!({
        "user": { "name": "Admin", "email": null, "address": null, "groups": null },
        "businessUnit": { "users": { "nodes": [{ "name": "Admin", "email": null }] } },
        "auditLog": null,
        "me": { "email": ann.email },
    });
    assert_eq!(reply["data"], expected);
    let errors = reply["errors"].as_array().unwrap();
    assert!(errors.iter().all(|error| error["extensions"]["code"] == "FORBIDDEN"));
    assert!(errors.iter().all(|error| text(&error["message"]).contains("TENANT_ADMINISTRATOR")));
    let mut paths: Vec<_> = errors.iter().map(|error| error["path"].to_string()).collect();
    paths.sort();
    let expected = [
        r#"["auditLog"]"#,
        r#"["businessUnit","users","nodes",0,"email"]"#,
        r#"["user","address"]"#,
        r#"["user","email"]"#,
        r#"["user","groups"]"#,
    ];
    assert_eq!(paths, expected);
}

#[tokio::test]
async fn a_mutation_sees_the_one_before_it_in_the_same_request() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let group = acme.group("Makers", &[&acme.admin], &[]).await;

    let query = r#"mutation($group: ID!) {
        early: createCategory(name: "Early") { name }
        grant: changePermissions(groupId: $group, changes: { grant: [TEMPLATE_CATEGORY_ADMINISTRATOR] }) { name }
        allowed: createCategory(name: "Allowed") { path }
        revoke: changePermissions(groupId: $group, changes: { revoke: [TEMPLATE_CATEGORY_ADMINISTRATOR] }) { name }
        late: createCategory(name: "Late") { name }
    }"#;
    let Reply(reply) = acme.admin.send(query, json!({ "group": group })).await;

    assert_eq!(reply["data"]["early"], Value::Null);
    assert_eq!(reply["data"]["allowed"]["path"], "All > Allowed");
    assert_eq!(reply["data"]["late"], Value::Null);
    assert_eq!(reply["errors"].as_array().unwrap().len(), 2);
}

#[tokio::test]
async fn a_revoke_on_one_server_holds_on_another_from_the_next_request() {
    let app = TestApp::start().await;
    let other = app.another_server(&[]).await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await.at(&other);
    let (group, folder) =
        (acme.group("Readers", &[&ann], &[]).await, acme.folder("Ops", "ALL").await);
    let visible =
        async || each(&ann.ask("{ reportFolders { nodes { name } } }", json!({})).await, "name");

    for _ in 0..10 {
        acme.grant(&group, "REPORT_VIEW", &folder).await;
        assert_eq!(visible().await, ["Ops"]);
        acme.clear(&group, "REPORT_VIEW", &folder).await;
        assert!(visible().await.is_empty());
    }
    acme.update_user(&ann, json!({ "active": false })).await;
    assert_eq!(ann.refusal("{ me { id } }", json!({})).await, "UNAUTHENTICATED");
}
