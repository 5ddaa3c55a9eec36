use super::*;

#[tokio::test]
async fn an_old_form_reads_as_it_was_filled_after_its_template_changes() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (builder, ann) = (acme.builder().await, acme.user("Ann", &acme.root).await);
    let log = acme.template("Log", "ALL").await;
    acme.let_fill(&[&ann], &[&log]).await;
    ann.submit(&log, json!({ "hours": 8 })).await;

    let fields = json!([{ "key": "hours", "label": "Shift", "type": "CHOICE", "choices": ["Half", "Full"] }]);
    builder.ask(Tenant::UPDATE_TEMPLATE, json!({ "id": log, "input": { "fields": fields } })).await;
    let unpublished =
        read(builder, &log, "hasUnpublishedChanges fields { label } draftFields { label }").await;
    assert_eq!(unpublished["hasUnpublishedChanges"], true);
    assert_eq!(each(&unpublished["fields"], "label"), ["Note", "Hours"]);
    assert_eq!(each(&unpublished["draftFields"], "label"), ["Shift"]);
    ann.submit(&log, json!({ "hours": 4 })).await;

    for _ in 0..2 {
        assert_eq!(
            builder.ask(Tenant::PUBLISH_TEMPLATE, json!({ "id": log })).await["publishedVersion"],
            2
        );
    }
    ann.submit(&log, json!({ "hours": "Full" })).await;

    let forms = ann
        .ask("{ myForms { nodes { templateVersion answers fields { type choices } } } }", json!({}))
        .await;
    let first = json!([{ "type": "TEXT", "choices": null }, { "type": "NUMBER", "choices": null }]);
    let expected = json!([
        { "templateVersion": 2, "answers": { "hours": "Full" }, "fields": [{ "type": "CHOICE", "choices": ["Half", "Full"] }] },
        { "templateVersion": 1, "answers": { "hours": 4 }, "fields": first },
        { "templateVersion": 1, "answers": { "hours": 8 }, "fields": first },
    ]);
    assert_eq!(forms["nodes"], expected);
    let versions = "hasUnpublishedChanges one: fieldsOfVersion(version: 1) { type choices } three: fieldsOfVersion(version: 3) { key }";
    assert_eq!(
        read(builder, &log, versions).await,
        json!({ "hasUnpublishedChanges": false, "one": first, "three": null })
    );
}

#[tokio::test]
async fn each_mutation_of_one_request_answers_with_its_own_result() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let log = acme.template("Log", "ALL").await;
    let query = r#"mutation($id: ID!) {
        a: updateTemplate(id: $id, input: { fields: [{ key: "a", label: "A", type: TEXT }] }) { draftFields { key } }
        b: updateTemplate(id: $id, input: { fields: [{ key: "b", label: "B", type: TEXT }] }) { draftFields { key } }
    }"#;
    let Reply(reply) = acme.builder().await.send(query, json!({ "id": log })).await;
    assert_eq!(
        reply["data"],
        json!({ "a": { "draftFields": [{ "key": "a" }] }, "b": { "draftFields": [{ "key": "b" }] } })
    );
}

#[tokio::test]
async fn a_copy_is_unpublished_and_has_the_settings_but_not_the_grants() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (builder, ann) = (acme.builder().await, acme.user("Ann", &acme.root).await);
    let log = acme.template("Log", &acme.category("Safety", "ALL").await).await;
    acme.grant_forms(&acme.let_fill(&[&ann], &[&log]).await, &log, "ORGANIZATION").await;

    let copy = builder.create(COPY, json!({ "id": log })).await;
    let expected = json!({
        "path": "All > Safety > Copy", "publishedVersion": null, "fields": null,
        "draftFields": [{ "key": "note" }, { "key": "hours" }], "createdBy": { "name": "Builder" },
    });
    assert_eq!(
        read(
            builder,
            &copy,
            "path publishedVersion fields { key } draftFields { key } createdBy { name }"
        )
        .await,
        expected
    );
    assert_eq!(listed(&ann, "formLibrary").await, ["Log"]);
    assert_eq!(builder.refusal(COPY, json!({ "id": log })).await, "CONFLICT");

    builder.ask(Tenant::PUBLISH_TEMPLATE, json!({ "id": copy })).await;
    assert_eq!(
        read(&ann, &copy, "viewerCanFill viewerCanViewForms").await,
        json!({ "viewerCanFill": true, "viewerCanViewForms": false })
    );
}

#[tokio::test]
async fn a_template_with_forms_is_archived_and_never_deleted() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (builder, ann) = (acme.builder().await, acme.user("Ann", &acme.root).await);
    let (used, unused) = (acme.template("Used", "ALL").await, acme.template("Unused", "ALL").await);
    acme.grant_forms(&acme.let_fill(&[&ann], &[&used, &unused]).await, "ALL", "ORGANIZATION").await;
    ann.submit(&used, json!({})).await;

    builder.ask(DELETE, json!({ "id": unused })).await;
    let refusal = builder.send(DELETE, json!({ "id": used })).await;
    assert_eq!(refusal.code(), "CONFLICT");
    assert!(refusal.message().contains("Archive it"));

    builder.ask(ARCHIVE, json!({ "id": used })).await;
    assert!(listed(&ann, "formLibrary").await.is_empty());
    assert!(listed(builder, "templates").await.is_empty());
    assert_eq!(listed(builder, "templates(archived: true)").await, ["Used"]);
    assert_eq!(listed(builder, "templates(archived: null)").await, ["Used"]);
    let refusal = ann
        .send(Client::SUBMIT_FORM, json!({ "input": { "templateId": used, "answers": {} } }))
        .await;
    assert_eq!(refusal.code(), "FORBIDDEN");
    assert!(refusal.message().contains("archived"));
    assert_eq!(ann.ask("{ forms { totalCount } }", json!({})).await["totalCount"], 1);

    builder.ask(RESTORE, json!({ "id": used })).await;
    ann.submit(&used, json!({})).await;
}

#[tokio::test]
async fn templates_are_found_by_name_and_by_category_at_any_depth() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let (builder, safety) = (acme.builder().await, acme.category("Safety", "ALL").await);
    acme.template("Crane check", &acme.category("Inspections", &safety).await).await;
    acme.template("Incident", &safety).await;
    let pay = acme.template("Pay check", "ALL").await;

    assert_eq!(listed(builder, "templates(search: \"CHECK\")").await, ["Crane check", "Pay check"]);
    assert_eq!(
        listed(builder, &format!("templates(categoryId: \"{safety}\")")).await,
        ["Crane check", "Incident"]
    );
    acme.move_template(&pay, &safety).await;
    assert_eq!(
        listed(builder, &format!("templates(categoryId: \"{safety}\", search: \"pay\")")).await,
        ["Pay check"]
    );
    assert!(listed(builder, &format!("templates(categoryId: \"{MADE_UP_ID}\")")).await.is_empty());
}
