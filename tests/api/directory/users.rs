use super::site::*;
use crate::support::*;

#[tokio::test]
async fn an_address_is_unique_in_its_tenant_and_a_name_is_not() {
    let app = TestApp::start().await;
    let (acme, other) = (app.tenant("acme").await, app.tenant("other").await);
    let create = async |tenant: &Tenant, email: &str| {
        let input = json!({ "name": "Admin", "email": email, "businessUnitId": tenant.root });
        let query = "mutation($input: CreateUserInput!) { createUser(input: $input) { email } }";
        tenant.admin.send(query, json!({ "input": input })).await
    };

    for (email, code) in [(" ADMIN@acme.example", "CONFLICT"), ("admin", "BAD_USER_INPUT")] {
        let reply = create(&acme, email).await;
        assert_eq!([reply.code(), reply.field()], [code, "email"]);
    }
    assert_eq!(create(&acme, "second@acme.example").await.first()["email"], "second@acme.example");
    assert_eq!(create(&other, "admin@acme.example").await.first()["email"], "admin@acme.example");
}

#[tokio::test]
async fn a_supervisor_holds_the_privilege_and_is_never_supervised_by_their_own_people() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (ann, bob, cal) = tokio::join!(
        acme.user("Ann", &acme.root),
        acme.user("Bob", &acme.root),
        acme.user("Cal", &acme.root)
    );
    acme.group("Leads", &[&ann, &bob, &cal], &["SUPERVISOR"]).await;
    let supervise =
        |user: &Client, by: &Client| json!({ "id": user.id, "input": { "supervisorId": by.id } });

    acme.admin.ask(UPDATE_USER, supervise(&ann, &bob)).await;
    acme.admin.ask(UPDATE_USER, supervise(&bob, &cal)).await;
    assert_eq!(acme.admin.refusal(UPDATE_USER, supervise(&cal, &ann)).await, "CONFLICT");
    assert_eq!(acme.admin.refusal(UPDATE_USER, supervise(&cal, &cal)).await, "CONFLICT");
    assert_eq!(
        acme.admin.refusal(UPDATE_USER, supervise(&cal, &acme.admin)).await,
        "BAD_USER_INPUT"
    );
    assert_eq!(
        ann.ask("{ me { supervisor { name } } }", json!({})).await["supervisor"]["name"],
        "Bob"
    );

    acme.update_user(&cal, json!({ "active": false })).await;
    assert_eq!(
        each(&ann.ask("{ supervisors { nodes { name } } }", json!({})).await, "name"),
        ["Ann", "Bob"]
    );
    acme.update_user(&ann, json!({ "supervisorId": null })).await;
    assert_eq!(
        ann.ask("{ me { supervisor { name } } }", json!({})).await["supervisor"],
        Value::Null
    );
}

#[tokio::test]
async fn only_an_administrator_finds_people_by_their_address() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let ann = acme.user("Ann", &acme.root).await;
    let search = r#"{ users(search: "admin@acme") { totalCount } }"#;
    assert_eq!(acme.admin.ask(search, json!({})).await["totalCount"], 1);
    assert_eq!(ann.ask(search, json!({})).await["totalCount"], 0);
    assert_eq!(
        ann.refusal(r#"{ users(after: "made up") { totalCount } }"#, json!({})).await,
        "BAD_USER_INPUT"
    );
}
