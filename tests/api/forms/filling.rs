use super::*;

#[tokio::test]
async fn filling_out_takes_form_create_and_a_place_on_the_list() {
    let site = Site::start().await;
    let Site { acme, ann, template, .. } = &site;
    let (unlisted, unprivileged) = (
        acme.user_with("Unlisted", &["FORM_CREATE"]).await,
        acme.user("Unprivileged", &acme.root).await,
    );
    let onlooker = acme.user_with("Onlooker", &["FORM_CREATE", "TEMPLATE_VIEW"]).await;
    acme.update_template(template, json!({ "fillerUserIds": [unprivileged.id] })).await;
    let library = async |client: &Client| {
        each(&client.ask("{ formLibrary { nodes { name } } }", json!({})).await, "name")
    };

    assert_eq!(library(ann).await, ["Timesheet"]);
    assert_eq!(site.submit(json!({})).await.first()["status"], "COMPLETED");
    for (client, code) in
        [(&unprivileged, "FORBIDDEN"), (&onlooker, "FORBIDDEN"), (&unlisted, "NOT_FOUND")]
    {
        assert!(library(client).await.is_empty());
        for operation in [Client::SUBMIT_FORM, SAVE_DRAFT] {
            assert_eq!(client.refusal(operation, site.input(json!({}))).await, code);
        }
    }

    acme.update_template(template, json!({ "fillerUserIds": [unlisted.id], "fillerGroupIds": [] }))
        .await;
    unlisted.submit(template, json!({ "hours": 1 })).await;
    assert_eq!(site.submit(json!({})).await.code(), "FORBIDDEN");
}

#[tokio::test]
async fn a_draft_is_its_authors_alone_until_it_is_submitted() {
    let site = Site::start().await;
    let (ann, reader) = (&site.ann, site.reader().await);
    site.acme.update_user(&reader, json!({ "groupIds": [site.fillers] })).await;
    site.acme.grant_forms(&site.fillers, "ALL", "ORGANIZATION").await;

    let draft = ann.create(SAVE_DRAFT, site.input(json!({ "answers": { "note": "Later" } }))).await;
    let expected =
        json!({ "status": "DRAFT", "submittedAt": null, "businessUnit": null, "history": [] });
    assert_eq!(
        read(ann, &draft, "status submittedAt businessUnit { name } history { action }").await,
        expected
    );
    assert_eq!(abilities(ann, &draft).await, ["Edit", "Delete"]);
    assert_eq!(listed(ann, "myForms").await, [&*draft]);
    assert!(listed(ann, "forms").await.is_empty() && !sees(&reader, &draft).await);
    assert_eq!(reader.refusal(SAVE_DRAFT, site.input(json!({ "id": draft }))).await, "NOT_FOUND");
    assert_eq!(reader.refusal(DELETE_DRAFT, json!({ "id": draft })).await, "NOT_FOUND");
    let wrong_type = ann
        .send(SAVE_DRAFT, site.input(json!({ "id": draft, "answers": { "hours": "many" } })))
        .await;
    assert_eq!(wrong_fields(&wrong_type), ["answers.hours"]);

    let submitted = site.submit(json!({ "id": draft })).await;
    assert_eq!(
        *submitted.first(),
        json!({ "id": draft, "status": "COMPLETED", "answers": { "hours": 8 } })
    );
    assert_eq!(listed(&reader, "forms").await, [&*draft]);
    assert_eq!(
        each(&read(&reader, &draft, "history { action }").await["history"], "action"),
        ["SUBMITTED"]
    );
    assert!(abilities(ann, &draft).await.is_empty());
    for (client, code) in [(ann, "CONFLICT"), (&reader, "FORBIDDEN")] {
        assert_eq!(client.refusal(SAVE_DRAFT, site.input(json!({ "id": draft }))).await, code);
        assert_eq!(client.refusal(DELETE_DRAFT, json!({ "id": draft })).await, code);
        assert_eq!(client.refusal(RECALL, json!({ "id": draft })).await, code);
    }
}

#[tokio::test]
async fn an_author_who_can_no_longer_fill_a_template_can_still_delete_their_draft() {
    let site = Site::start().await;
    let draft = site.ann.create(SAVE_DRAFT, site.input(json!({}))).await;
    site.acme.update_user(&site.ann, json!({ "groupIds": [] })).await;

    assert_eq!(abilities(&site.ann, &draft).await, ["Delete"]);
    assert_eq!(read(&site.ann, &draft, "template { name }").await["template"]["name"], "Timesheet");
    assert_eq!(site.ann.ask(DELETE_DRAFT, json!({ "id": draft })).await, draft);
    assert!(listed(&site.ann, "myForms").await.is_empty());
}

#[tokio::test]
async fn a_draft_keeps_its_template_and_its_version() {
    let site = Site::start().await;
    let draft = site.ann.create(SAVE_DRAFT, site.input(json!({}))).await;
    let other = site.acme.template("Other", "ALL").await;
    site.acme.let_fill(&[&site.ann], &[&other]).await;
    site.acme.update_template(&site.template, json!({ "fields": [] })).await;

    assert_eq!(
        site.submit(json!({ "id": draft, "templateId": other })).await.field(),
        "templateId"
    );
    assert_eq!(wrong_fields(&site.submit(json!({})).await), ["answers.hours"]);
    site.submit(json!({ "id": draft })).await;
    assert_eq!(
        read(&site.ann, &draft, "status templateVersion").await,
        json!({ "status": "COMPLETED", "templateVersion": 1 })
    );
}

#[tokio::test]
async fn a_form_stays_in_the_unit_of_its_first_submission() {
    let (site, bob, _) = Site::needing_approval().await;
    let Site { acme, ann, .. } = &site;
    let (east, west) = (acme.unit("East", &acme.root).await, acme.unit("West", &acme.root).await);
    let form = ann.create(SAVE_DRAFT, site.input(json!({ "approverIds": [bob.id] }))).await;

    acme.update_user(ann, json!({ "businessUnitId": east })).await;
    site.submit(json!({ "id": form })).await;
    acme.update_user(ann, json!({ "businessUnitId": west })).await;
    ann.ask(RECALL, json!({ "id": form })).await;
    site.submit(json!({ "id": form })).await;

    let expected = json!({ "status": "PENDING", "businessUnit": { "name": "East" } });
    assert_eq!(read(ann, &form, "status businessUnit { name }").await, expected);
}

#[tokio::test]
async fn another_tenants_forms_templates_and_approvers_are_unknown() {
    let (site, bob, _) = Site::needing_approval().await;
    let form = site.submit_to(&[&bob]).await;
    let globex = site.app.tenant("globex").await;
    let stranger = globex.user_with("Stranger", &["FORM_APPROVE", "TENANT_ADMINISTRATOR"]).await;
    let own = globex.template("Own", "ALL").await;
    globex.grant_forms(&globex.let_fill(&[&stranger], &[&own]).await, "ALL", "ORGANIZATION").await;

    assert!(!sees(&stranger, &form).await);
    for list in ["forms", "myForms", "formsToReview"] {
        assert!(listed(&stranger, list).await.is_empty());
    }
    for change in [APPROVE, REJECT, RECALL, DELETE_DRAFT] {
        let reply = stranger.send(change, json!({ "id": form })).await;
        assert_eq!(reply.code(), "NOT_FOUND");
        assert_eq!(reply, stranger.send(change, json!({ "id": "not an id" })).await);
        assert_eq!(
            site.app.anonymous().refusal(change, json!({ "id": form })).await,
            "UNAUTHENTICATED"
        );
    }
    for input in [
        json!({}),
        json!({ "templateId": own, "id": form }),
        json!({ "templateId": own, "approverIds": [bob.id] }),
    ] {
        for operation in [Client::SUBMIT_FORM, SAVE_DRAFT] {
            assert_eq!(
                stranger.refusal(operation, site.input(input.clone())).await,
                "NOT_FOUND",
                "{input}"
            );
        }
    }
    for variables in [
        json!({ "user": bob.id, "with": stranger.id }),
        json!({ "user": globex.admin.id, "with": bob.id }),
        json!({ "user": globex.admin.id, "with": stranger.id, "form": form }),
    ] {
        assert_eq!(stranger.refusal(approvers::REPLACE, variables).await, "NOT_FOUND");
    }
}
