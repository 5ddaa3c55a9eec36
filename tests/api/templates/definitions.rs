use super::*;

#[tokio::test]
async fn every_fault_in_a_list_of_fields_is_reported_at_once() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let builder = acme.builder().await;
    let create = async |fields: Value| {
        builder
            .send(Tenant::CREATE_TEMPLATE, json!({ "input": { "name": "T", "fields": fields } }))
            .await
    };

    let reply = create(json!([
        { "key": "$author", "label": "Reserved for reports", "type": "TEXT" },
        { "key": "a", "label": " ", "type": "TEXT", "choices": ["Yes"] },
        { "key": "a", "label": "A\u{0}", "type": "CHOICE" },
        { "key": "b", "label": "B", "type": "MULTIPLE_CHOICE", "choices": ["Dry", " Dry "] },
        { "key": "c", "label": "C", "type": "LOOKUP" },
        { "key": "d", "label": "D", "type": "NUMBER", "dataSourceId": MADE_UP_ID },
    ]))
    .await;
    assert_eq!((reply.code(), reply.field()), ("BAD_USER_INPUT".into(), "fields.0.key".into()));
    let wrong = [
        "0.key",
        "1.label",
        "1.choices",
        "2.key",
        "2.label",
        "2.choices",
        "3.choices",
        "4.dataSourceId",
        "5.dataSourceId",
    ];
    assert_eq!(
        each(&reply.error()["extensions"]["problems"], "field"),
        wrong.map(|field| format!("fields.{field}"))
    );

    let reply = create(
        json!([{ "key": "job", "label": "Job", "type": "LOOKUP", "dataSourceId": MADE_UP_ID }]),
    )
    .await;
    assert_eq!((reply.code(), reply.field()), ("NOT_FOUND".into(), "fields.0.dataSourceId".into()));

    let many = |count| {
        (0..count)
            .map(|n| json!({ "key": format!("f{n}"), "label": "F", "type": "TEXT" }))
            .collect()
    };
    assert_eq!(create(many(501)).await.code(), "LIMIT_EXCEEDED");
    assert!(listed(builder, "templates").await.is_empty());
    assert!(create(many(500)).await.first()["id"].is_string());
}

#[tokio::test]
async fn an_update_leaves_alone_what_is_absent_and_is_all_or_nothing() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (builder, crew) = (acme.builder().await, acme.group("Crew", &[], &[]).await);
    acme.template("Taken", "ALL").await;
    let log = acme
        .template_from(
            json!({ "name": "Log", "fields": [], "fillerUserIds": [acme.admin.id], "fillerGroupIds": [crew] }),
        )
        .await;
    let update = async |input: Value| {
        builder.send(Tenant::UPDATE_TEMPLATE, json!({ "id": log, "input": input })).await
    };
    let settings = async || {
        read(builder, &log, "name requiresApproval fillerUsers { name } fillerGroups { name }")
            .await
    };

    update(json!({ "name": "Daily log", "fillerUserIds": null })).await;
    let expected = json!({ "name": "Daily log", "requiresApproval": false, "fillerUsers": [], "fillerGroups": [{ "name": "Crew" }] });
    assert_eq!(settings().await, expected);

    assert_eq!(
        update(json!({ "requiresApproval": true, "name": " TAKEN " })).await.code(),
        "CONFLICT"
    );
    assert_eq!(
        update(json!({ "requiresApproval": true, "fillerGroupIds": [MADE_UP_ID] })).await.code(),
        "NOT_FOUND"
    );
    assert_eq!(update(json!({ "fields": null })).await.field(), "fields");
    assert_eq!(settings().await, expected);

    let query = "query($id: ID) { auditLog(subjectId: $id, action: \"template.updated\") { nodes { before after } } }";
    let events = acme.admin.ask(query, json!({ "id": log })).await;
    assert_eq!(events["nodes"].as_array().unwrap().len(), 1);
    assert_eq!(events["nodes"][0]["before"]["fillerUsers"], json!([acme.admin.email]));
    assert_eq!(events["nodes"][0]["after"]["fillerUsers"], json!([]));
}

#[tokio::test]
async fn of_two_editors_who_start_from_one_revision_the_second_is_told() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (builder, log) = (acme.builder().await, acme.template("Log", "ALL").await);
    let revision = read(builder, &log, "revision").await["revision"].clone();

    let query = "mutation($id: ID!, $revision: Int) {
        updateTemplate(id: $id, input: { fields: [] }, expectedRevision: $revision) { revision } }";
    let variables = json!({ "id": log, "revision": revision });
    assert_eq!(
        builder.ask(query, variables.clone()).await["revision"],
        revision.as_i64().unwrap() + 1
    );
    assert_eq!(builder.refusal(query, variables).await, "CONFLICT");
}
