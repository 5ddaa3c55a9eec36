use super::*;

const CAN: &str = "viewerCanRead viewerCanEdit viewerCanCopy viewerCanMove viewerCanArchive viewerCanFill viewerCanViewForms viewerCanCreateAlert";

async fn abilities(client: &Client, id: &str) -> Vec<String> {
    let template = read(client, id, CAN).await;
    let held = template.as_object().unwrap().iter().filter(|(_, can)| **can == true);
    held.map(|(field, _)| field.replace("viewerCan", "")).collect()
}

#[tokio::test]
async fn template_view_reads_every_template_and_changes_none() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let log = acme.template("Daily log", "ALL").await;
    acme.builder().await.create(Tenant::CREATE_TEMPLATE, new_template("Unpublished")).await;
    let (vera, nobody) =
        (acme.user_with("Vera", &["TEMPLATE_VIEW"]).await, acme.user("Nobody", &acme.root).await);

    assert_eq!(listed(&vera, "templates").await, ["Daily log", "Unpublished"]);
    assert_eq!(
        each(&read(&vera, &log, "draftFields { key }").await["draftFields"], "key"),
        ["note", "hours"]
    );
    assert_eq!(abilities(&vera, &log).await, ["Read"]);
    for change in [EDIT, Tenant::PUBLISH_TEMPLATE, COPY, MOVE, ARCHIVE, RESTORE, DELETE] {
        let reply = vera.send(change, json!({ "id": log })).await;
        assert_eq!(reply.code(), "FORBIDDEN", "{change}");
        assert!(reply.message().contains("TEMPLATE_"));
    }

    assert!(listed(&nobody, "templates").await.is_empty());
    assert_eq!(read(&nobody, &log, "name").await, Value::Null);
}

#[tokio::test]
async fn template_create_covers_ones_own_template_until_it_is_first_published() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let theirs = acme.template("Theirs", "ALL").await;
    let cora = acme.user_with("Cora", &["TEMPLATE_CREATE"]).await;

    let own = cora.create(Tenant::CREATE_TEMPLATE, new_template("Own")).await;
    assert_eq!(listed(&cora, "templates").await, ["Own"]);
    assert_eq!(abilities(&cora, &own).await, ["Read", "Edit", "Copy"]);
    cora.ask(EDIT, json!({ "id": own })).await;
    for change in [MOVE, ARCHIVE] {
        assert_eq!(cora.refusal(change, json!({ "id": own })).await, "FORBIDDEN");
    }
    assert_eq!(
        cora.ask(Tenant::PUBLISH_TEMPLATE, json!({ "id": own })).await["publishedVersion"],
        1
    );

    assert_eq!(abilities(&cora, &own).await, ["Read", "Copy"]);
    for change in [EDIT, Tenant::PUBLISH_TEMPLATE, DELETE] {
        assert_eq!(cora.refusal(change, json!({ "id": own })).await, "FORBIDDEN");
    }
    for change in [EDIT, Tenant::PUBLISH_TEMPLATE, COPY, DELETE] {
        let hidden = cora.send(change, json!({ "id": theirs })).await;
        assert_eq!(hidden.code(), "NOT_FOUND");
        assert_eq!(hidden, cora.send(change, json!({ "id": MADE_UP_ID })).await);
    }
    let copy = cora.create(COPY, json!({ "id": own })).await;
    cora.ask(DELETE, json!({ "id": copy })).await;
}

#[tokio::test]
async fn template_edit_changes_every_template_and_creates_none() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let log = acme.template("Daily log", &acme.category("Safety", "ALL").await).await;
    let eddie = acme.user_with("Eddie", &["TEMPLATE_EDIT"]).await;

    assert_eq!(abilities(&eddie, &log).await, ["Read", "Edit", "Move", "Archive"]);
    assert_eq!(eddie.refusal(COPY, json!({ "id": log })).await, "FORBIDDEN");
    for change in [EDIT, Tenant::PUBLISH_TEMPLATE, MOVE, ARCHIVE, RESTORE] {
        eddie.ask(change, json!({ "id": log })).await;
    }
    let expected = json!({ "requiresApproval": true, "category": null, "path": "All > Daily log" });
    assert_eq!(read(&eddie, &log, "requiresApproval category { name } path").await, expected);

    let taken = eddie.send(Tenant::CREATE_TEMPLATE, new_template("Daily log")).await;
    assert_eq!(taken.code(), "FORBIDDEN");
    assert_eq!(taken, eddie.send(Tenant::CREATE_TEMPLATE, new_template("Free")).await);
}

#[tokio::test]
async fn seeing_a_name_opens_no_more_of_a_template_than_the_viewer_needs() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let log = acme.template("Daily log", "ALL").await;
    let (filler, reader) =
        (acme.user("Filler", &acme.root).await, acme.user("Reader", &acme.root).await);
    let alerter = acme.user("Alerter", &acme.root).await;
    let reporter = acme.user_with("Reporter", &["REPORT_ADMINISTRATOR"]).await;
    acme.let_fill(&[&filler], &[&log]).await;
    acme.grant_forms(&acme.group("Readers", &[&reader], &[]).await, &log, "BUSINESS_UNIT").await;
    acme.grant(&acme.group("Alerters", &[&alerter], &[]).await, "ALERT_CREATE", &log).await;

    let query = "query($id: ID!) { template(id: $id) {
        name fields { key } fieldsOfVersion(version: 1) { key } draftFields { key } revision hasUnpublishedChanges
        createdBy { name } fillerUsers { name } fillerGroups { name } } }";
    let published = ["name", "fields", "fieldsOfVersion"];
    let cases: [(&Client, &[&str], &[&str]); 5] = [
        (&acme.admin, &["name"], &[]),
        (&reader, &["name"], &["ViewForms"]),
        (&filler, &published, &["Fill"]),
        (&alerter, &published, &["CreateAlert"]),
        (&reporter, &published, &[]),
    ];
    for (viewer, open, can) in cases {
        let reply = viewer.send(query, json!({ "id": log })).await;
        let answered =
            reply.first().as_object().unwrap().iter().filter(|(_, value)| !value.is_null());
        assert_eq!(answered.map(|(field, _)| field).collect::<Vec<_>>(), open);
        let errors = reply.0["errors"].as_array().unwrap();
        assert_eq!(errors.len(), 9 - open.len());
        assert!(errors.iter().all(|error| error["extensions"]["code"] == "FORBIDDEN"));
        assert_eq!(abilities(viewer, &log).await, can);
    }
}

#[tokio::test]
async fn another_tenants_ids_are_unknown() {
    let app = TestApp::start().await;
    let (acme, globex) = (app.tenant("acme").await, app.tenant("globex").await);
    let (own, foreign) =
        (acme.template("Own", "ALL").await, globex.template("Foreign", "ALL").await);
    let builder = acme.builder().await;

    assert_eq!(read(builder, &foreign, "name").await, Value::Null);
    for change in [EDIT, Tenant::PUBLISH_TEMPLATE, COPY, MOVE, ARCHIVE, RESTORE, DELETE] {
        let reply = builder.send(change, json!({ "id": foreign })).await;
        assert_eq!(reply.code(), "NOT_FOUND");
        assert_eq!(reply, builder.send(change, json!({ "id": MADE_UP_ID })).await);
        assert_eq!(app.anonymous().refusal(change, json!({ "id": own })).await, "UNAUTHENTICATED");
    }

    let labeller = globex.user_with("Labeller", &["TEMPLATE_AND_FORM_GROUP_ADMINISTRATOR"]).await;
    let references = [
        ("categoryId", json!(globex.category("Safety", "ALL").await)),
        (
            "formGroupId",
            json!(
                labeller
                    .create("mutation { createFormGroup(name: \"Site\") { id } }", json!({}))
                    .await
            ),
        ),
        ("fillerUserIds", json!([globex.admin.id])),
        ("fillerGroupIds", json!([globex.group("Crew", &[], &[]).await])),
    ];
    for (field, id) in references {
        let mut variables = new_template("New");
        variables["input"][field] = id;
        let reply = builder.send(Tenant::CREATE_TEMPLATE, variables).await;
        assert_eq!((reply.code(), reply.field()), ("NOT_FOUND".into(), field.into()));
    }
    assert_eq!(listed(builder, "templates").await, ["Own"]);
}
