use super::*;

const MANAGER: &str = "TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR";
const CREATE_GROUP: &str = "mutation($name: String! = \"New\", $id: ID) { createFormGroup(name: $name, parentId: $id) { id } }";
const RENAME_GROUP: &str = "mutation($id: ID!, $name: String! = \"New\") { renameFormGroup(id: $id, name: $name) { name } }";
const MOVE_GROUP: &str =
    "mutation($id: ID!, $to: ID) { moveFormGroup(id: $id, parentId: $to) { parentId } }";
const DELETE_GROUP: &str =
    "mutation($id: ID!, $to: ID) { deleteFormGroup(id: $id, moveContentsTo: $to) }";
const TREE: &str = "{ formGroups { name subgroups { name } } }";

async fn group(manager: &Client, name: &str, parent: Option<&str>) -> String {
    manager.create(CREATE_GROUP, json!({ "name": name, "id": parent })).await
}

#[tokio::test]
async fn only_their_administrator_manages_form_groups_and_everyone_in_the_tenant_reads_them() {
    let app = TestApp::start().await;
    let (acme, globex) = (app.tenant("acme").await, app.tenant("globex").await);
    let (mia, stranger) =
        (acme.user_with("Mia", &[MANAGER]).await, globex.user_with("Stranger", &[MANAGER]).await);
    let site = group(&mia, "Site", None).await;
    let daily = group(&mia, "Daly", Some(&site)).await;
    mia.ask(RENAME_GROUP, json!({ "id": daily, "name": "Daily" })).await;

    for change in [CREATE_GROUP, RENAME_GROUP, MOVE_GROUP, DELETE_GROUP] {
        assert_eq!(acme.admin.refusal(change, json!({ "id": daily })).await, "FORBIDDEN");
        assert_eq!(stranger.refusal(change, json!({ "id": site })).await, "NOT_FOUND");
    }
    assert_eq!(
        acme.admin.ask(TREE, json!({})).await,
        json!([{ "name": "Site", "subgroups": [{ "name": "Daily" }] }])
    );
    assert_eq!(stranger.ask(TREE, json!({})).await, json!([]));
    let one = "query($id: ID!) { formGroup(id: $id) { parentId } }";
    assert_eq!(acme.admin.ask(one, json!({ "id": daily })).await["parentId"], site);
    assert_eq!(stranger.ask(one, json!({ "id": daily })).await, Value::Null);
    assert_eq!(app.anonymous().refusal(TREE, json!({})).await, "UNAUTHENTICATED");
}

#[tokio::test]
async fn form_groups_have_two_levels_and_unique_names_among_siblings() {
    let app = TestApp::start().await;
    let mia = app.tenant("acme").await.user_with("Mia", &[MANAGER]).await;
    let (site, office) = (group(&mia, "Site", None).await, group(&mia, "Office", None).await);
    let daily = group(&mia, "Daily", Some(&site)).await;
    group(&mia, "Daily", Some(&office)).await;

    assert_eq!(mia.refusal(CREATE_GROUP, json!({ "id": daily })).await, "LIMIT_EXCEEDED");
    assert_eq!(
        mia.refusal(MOVE_GROUP, json!({ "id": site, "to": office })).await,
        "LIMIT_EXCEEDED"
    );
    assert_eq!(mia.refusal(MOVE_GROUP, json!({ "id": site, "to": daily })).await, "CONFLICT");
    assert_eq!(mia.refusal(MOVE_GROUP, json!({ "id": daily, "to": office })).await, "CONFLICT");
    assert_eq!(mia.refusal(CREATE_GROUP, json!({ "name": " SITE" })).await, "CONFLICT");
    assert_eq!(mia.refusal(DELETE_GROUP, json!({ "id": site })).await, "CONFLICT");

    assert_eq!(mia.ask(MOVE_GROUP, json!({ "id": daily })).await["parentId"], Value::Null);
    mia.ask(DELETE_GROUP, json!({ "id": site })).await;
    assert_eq!(each(&mia.ask(TREE, json!({})).await, "name"), ["Daily", "Office"]);
}

#[tokio::test]
async fn form_groups_filter_templates_and_forms() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (builder, mia) = (acme.builder().await, acme.user_with("Mia", &[MANAGER]).await);
    let (site, office) = (group(&mia, "Site", None).await, group(&mia, "Office", None).await);
    let daily = group(&mia, "Daily", Some(&site)).await;
    let mut templates = Vec::new();
    for (name, group) in [("Log", &daily), ("Permit", &site), ("Expenses", &office)] {
        templates.push(
            acme.template_from(json!({ "name": name, "formGroupId": group, "fields": [] })).await,
        );
    }
    let fillers =
        acme.let_fill(&[&mia], &templates.iter().map(String::as_str).collect::<Vec<_>>()).await;
    acme.grant_forms(&fillers, "ALL", "ORGANIZATION").await;
    for template in &templates {
        mia.submit(template, json!({})).await;
    }

    assert_eq!(
        listed(builder, &format!("templates(formGroupId: \"{site}\")")).await,
        ["Log", "Permit"]
    );
    assert_eq!(listed(&mia, &format!("formLibrary(formGroupId: \"{daily}\")")).await, ["Log"]);
    let counts = "query($filter: FormFilter) { forms(filter: $filter) { totalCount } myForms(filter: $filter) { totalCount } }";
    for (filter, count) in [
        (json!({ "formGroupIds": [site] }), 2),
        (json!({ "formGroupIds": [daily, office] }), 2),
        (json!({ "formGroupIds": [site], "templateIds": [templates[0], templates[2]] }), 1),
        (json!({ "formGroupIds": [MADE_UP_ID] }), 0),
    ] {
        let Reply(reply) = mia.send(counts, json!({ "filter": filter })).await;
        assert_eq!(
            reply["data"],
            json!({ "forms": { "totalCount": count }, "myForms": { "totalCount": count } }),
            "{filter}"
        );
    }

    mia.ask(DELETE_GROUP, json!({ "id": daily, "to": office })).await;
    mia.ask(DELETE_GROUP, json!({ "id": site })).await;
    let labels = builder.ask("{ templates { nodes { formGroup { name } } } }", json!({})).await;
    let in_office = json!({ "formGroup": { "name": "Office" } });
    assert_eq!(labels["nodes"], json!([in_office, in_office, { "formGroup": null }]));
}
