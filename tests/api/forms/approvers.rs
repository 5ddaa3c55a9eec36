use super::*;

pub const REPLACE: &str = "mutation($user: ID!, $with: ID!, $form: ID) { replaceApprover(userId: $user, withId: $with, formId: $form) }";

#[tokio::test]
async fn approvers_are_distinct_active_others_who_hold_form_approve() {
    let (site, bob, cat) = Site::needing_approval().await;
    let Site { acme, ann, .. } = &site;
    acme.group("Also approves", &[ann], &["FORM_APPROVE"]).await;
    acme.update_user(&cat, json!({ "active": false })).await;

    for line in [
        json!(null),
        json!([]),
        json!([bob.id, bob.id]),
        json!([ann.id]),
        json!([bob.id, cat.id]),
        json!([acme.admin.id]),
    ] {
        let reply = site.submit(json!({ "approverIds": line })).await;
        assert_eq!(
            (reply.code(), reply.field()),
            ("BAD_USER_INPUT".into(), "approverIds".into()),
            "{line}"
        );
    }
    assert_eq!(
        site.submit(json!({ "approverIds": vec![&bob.id; 51] })).await.code(),
        "LIMIT_EXCEEDED"
    );
    acme.update_template(&site.template, json!({ "requiresApproval": false })).await;
    assert_eq!(site.submit(json!({ "approverIds": [bob.id] })).await.field(), "approverIds");
    assert!(listed(ann, "myForms").await.is_empty());
}

#[tokio::test]
async fn the_authors_supervisor_is_offered_while_they_can_approve() {
    let (site, ..) = Site::needing_approval().await;
    let sue = site.acme.user_with("Sue", &["SUPERVISOR"]).await;
    let query = "{ formLibrary { nodes { suggestedApprover { name } } } }";
    let offered =
        async || site.ann.ask(query, json!({})).await["nodes"][0]["suggestedApprover"].clone();

    site.acme.update_user(&site.ann, json!({ "supervisorId": sue.id })).await;
    assert_eq!(offered().await, Value::Null);
    site.acme.group("Approvers", &[&sue], &["FORM_APPROVE"]).await;
    assert_eq!(offered().await["name"], "Sue");
    site.acme.update_template(&site.template, json!({ "requiresApproval": false })).await;
    assert_eq!(offered().await, Value::Null);
}

#[tokio::test]
async fn the_author_replaces_an_approver_who_has_lost_form_approve() {
    let (site, bob, cat) = Site::needing_approval().await;
    let (ann, dan, reader) = (&site.ann, site.approver("Dan").await, site.reader().await);
    let form = site.submit_to(&[&bob, &cat]).await;
    bob.ask(APPROVE, json!({ "id": form })).await;
    let replacing =
        |user: &Client, with: &Client| json!({ "user": user.id, "with": with.id, "form": form });
    assert_eq!(ann.send(REPLACE, replacing(&cat, &dan)).await.field(), "userId");

    site.acme.update_user(&cat, json!({ "groupIds": [] })).await;
    assert_eq!(abilities(ann, &form).await, ["Recall", "ReplaceApprover"]);
    assert_eq!(reader.refusal(REPLACE, replacing(&cat, &dan)).await, "FORBIDDEN");
    assert_eq!(dan.refusal(REPLACE, replacing(&cat, &dan)).await, "NOT_FOUND");
    assert_eq!(ann.send(REPLACE, replacing(&cat, &bob)).await.field(), "withId");
    assert_eq!(ann.send(REPLACE, replacing(&cat, &reader)).await.field(), "withId");
    assert_eq!(ann.send(REPLACE, replacing(&reader, &dan)).await.field(), "userId");
    assert_eq!(ann.ask(REPLACE, replacing(&cat, &dan)).await, 1);

    let entry = json!({ "action": "APPROVER_REPLACED", "approver": { "name": "Dan" }, "replaced": { "name": "Cat" } });
    assert_eq!(
        read(&dan, &form, "history { action approver { name } replaced { name } }").await["history"]
            [2],
        entry
    );
    assert_eq!(dan.ask(APPROVE, json!({ "id": form })).await["status"], "APPROVED");
}

#[tokio::test]
async fn a_tenant_administrator_replaces_a_leaver_in_all_forms_that_wait_for_them() {
    let (site, bob, cat) = Site::needing_approval().await;
    let dan = site.approver("Dan").await;
    let (now, later) = (site.submit_to(&[&bob]).await, site.submit_to(&[&cat, &bob]).await);
    let (decided, shared) =
        (site.submit_to(&[&bob, &cat]).await, site.submit_to(&[&bob, &dan]).await);
    bob.ask(APPROVE, json!({ "id": decided })).await;
    site.acme.update_user(&bob, json!({ "active": false })).await;

    let everywhere = json!({ "user": bob.id, "with": dan.id });
    assert_eq!(site.ann.refusal(REPLACE, everywhere.clone()).await, "FORBIDDEN");
    assert_eq!(site.acme.admin.ask(REPLACE, everywhere.clone()).await, 2);
    assert_eq!(site.acme.admin.ask(REPLACE, everywhere).await, 0);

    assert_eq!(listed(&dan, "formsToReview").await, [&*now]);
    for (form, line) in [(&later, [&cat, &dan]), (&decided, [&bob, &cat]), (&shared, [&bob, &dan])]
    {
        let approvals = read(&site.ann, form, "approvals { approver { id } }").await;
        assert_eq!(
            approvals["approvals"],
            json!(line.map(|user| json!({ "approver": { "id": user.id } })))
        );
    }
}
