use crate::support::*;

#[tokio::test]
async fn the_commands_create_and_list_a_tenant_and_give_a_token_for_its_administrator() {
    let app = TestApp::start().await;
    let create =
        "tenant create --slug Acme --name Acme --admin-name Ada --admin-email ada@acme.example";
    let run = async |line: &str| app.run(&Vec::from_iter(line.split(' '))).await;
    let printed = async |line: &str| String::from_utf8(run(line).await.stdout).unwrap();

    assert!(run(create).await.status.success());
    let again = run(create).await;
    assert!(
        !again.status.success()
            && String::from_utf8(again.stderr).unwrap().contains("The slug acme is taken.")
    );
    assert!(printed("tenant list").await.contains("acme"));

    let ada = app
        .anonymous()
        .with_token(printed("token --tenant acme --email ada@acme.example").await.trim());
    let me =
        ada.ask("{ me { businessUnit { name } permissions { privileges } } }", json!({})).await;
    assert_eq!(me["businessUnit"]["name"], "Organization");
    assert_eq!(me["permissions"]["privileges"], json!(["TENANT_ADMINISTRATOR"]));
    assert!(!run("token --tenant acme --email nobody@acme.example").await.status.success());
}

#[tokio::test]
async fn a_suspended_tenant_answers_nothing_until_it_is_resumed_and_its_neighbour_goes_on() {
    let app = TestApp::start().await;
    let (acme, other, operator) =
        (app.tenant("acme").await, app.tenant("other").await, app.operator().await);
    let suspend = "mutation($id: ID!, $on: Boolean!) { setTenantSuspended(id: $id, suspended: $on) { suspended } }";

    operator.ask(suspend, json!({ "id": acme.id, "on": true })).await;
    assert!(acme.admin.send("{ me { id } }", json!({})).await.message().contains("suspended"));
    other.admin.ask("{ me { id } }", json!({})).await;

    operator.ask(suspend, json!({ "id": acme.id, "on": false })).await;
    let log = acme.admin.ask("{ auditLog { nodes { action } } }", json!({})).await;
    assert_eq!(each(&log, "action"), ["tenant.resumed", "tenant.suspended", "tenant.created"]);
}

#[tokio::test]
async fn one_wrong_setting_keeps_the_others_from_changing() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let update =
        "mutation($input: SettingsInput!) { updateSettings(input: $input) { name timeZone } }";
    for (field, value) in [("timeZone", json!("Mars/Olympus")), ("deliveryRetentionDays", json!(0))]
    {
        let reply =
            acme.admin.send(update, json!({ "input": { "name": "Renamed", field: value } })).await;
        assert_eq!([reply.code(), reply.field()], ["BAD_USER_INPUT", field]);
    }
    let settings = acme.admin.ask(update, json!({ "input": { "timeZone": "Asia/Tokyo" } })).await;
    assert_eq!(settings, json!({ "name": "acme", "timeZone": "Asia/Tokyo" }));
}
