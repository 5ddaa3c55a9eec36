use super::*;

async fn can_void(client: &Client, id: &str) -> bool {
    read(client, id, "viewerCanVoid").await["viewerCanVoid"] == true
}

#[tokio::test]
async fn a_voided_form_leaves_every_list_and_count_and_still_opens() {
    let site = Site::start().await;
    let reader = site.reader().await;
    let (kept, wrong) = (site.submit_to(&[]).await, site.submit_to(&[]).await);
    assert_eq!(listed(&reader, "forms").await, [&*wrong, &kept]);

    let voided = site.ann.ask(VOID, json!({ "id": wrong })).await;
    assert_eq!(voided, json!({ "status": "VOIDED", "revision": 2 }));
    let by_ann = format!("(filter: {{ authorIds: [{:?}] }})", site.ann.id);
    for (client, list) in [(&reader, "forms"), (&site.ann, "myForms")] {
        let with = async |filter: &str| listed(client, &format!("{list}{filter}")).await;
        assert_eq!(with("").await, [&*kept]);
        assert_eq!(with(&by_ann).await, [&*kept]);
        assert_eq!(with("(filter: { statuses: [VOIDED] })").await, [&*wrong]);
        assert_eq!(with("(filter: { statuses: [VOIDED, COMPLETED] })").await, [&*wrong, &kept]);
    }
    let expected = json!({
        "answers": { "hours": 8 },
        "history": [
            { "action": "SUBMITTED", "revision": 1, "comment": null },
            { "action": "VOIDED", "revision": 1, "comment": "Wrong job" },
        ],
    });
    assert_eq!(
        read(&reader, &wrong, "answers history { action revision comment }").await,
        expected
    );

    let log = "query($id: ID!) { auditLog(subjectId: $id) { nodes { action before after } } }";
    let event = json!({
        "action": "form.voided",
        "before": { "status": "COMPLETED" },
        "after": { "status": "VOIDED", "reason": "Wrong job" },
    });
    assert_eq!(site.acme.admin.ask(log, json!({ "id": wrong })).await["nodes"], json!([event]));
}

#[tokio::test]
async fn voiding_takes_a_reason_and_is_final() {
    let site = Site::start().await;
    let form = site.submit_to(&[]).await;
    for reason in ["  ".to_owned(), "a\0b".to_owned(), "x".repeat(10_001)] {
        assert_eq!(
            site.ann.send(VOID, json!({ "id": form, "reason": reason })).await.field(),
            "reason"
        );
    }
    assert!(can_void(&site.ann, &form).await);

    let void = || site.ann.send(VOID, json!({ "id": form }));
    let replies = <[Reply; 2]>::from(tokio::join!(void(), void()));
    let refused = Vec::from_iter(replies.iter().filter(|reply| reply.first().is_null()));
    assert_eq!(Vec::from_iter(refused.into_iter().map(Reply::code)), ["CONFLICT"]);

    assert!(!can_void(&site.ann, &form).await && abilities(&site.ann, &form).await.is_empty());
    assert_eq!(site.submit(json!({ "id": form })).await.code(), "CONFLICT");
    for mutation in [RECALL, DELETE_DRAFT] {
        assert_eq!(site.ann.refusal(mutation, json!({ "id": form })).await, "CONFLICT");
    }
}

#[tokio::test]
async fn an_approved_form_is_voided_by_its_last_approver_and_keeps_its_approvals() {
    let (site, bob, cat) = Site::needing_approval().await;
    let reader = site.reader().await;
    let form = site.submit_to(&[&bob, &cat]).await;
    let id = json!({ "id": form });
    bob.ask(APPROVE, id.clone()).await;
    assert_eq!(cat.refusal(VOID, id.clone()).await, "CONFLICT");
    cat.ask(APPROVE, id.clone()).await;

    for other in [&site.ann, &bob, &reader] {
        assert!(!can_void(other, &form).await);
        assert_eq!(other.refusal(VOID, id.clone()).await, "FORBIDDEN");
    }
    assert!(can_void(&cat, &form).await);
    cat.ask(VOID, id).await;

    let seen = read(&bob, &form, "status approvals { status } history { voided }").await;
    assert_eq!(seen["status"], "VOIDED");
    assert_eq!(each(&seen["approvals"], "status"), ["APPROVED", "APPROVED"]);
    assert_eq!(seen["history"], json!(vec![json!({ "voided": false }); 4]));
    let inbox = site.ann.ask("{ myNotifications { nodes { title } } }", json!({})).await;
    assert_eq!(each(&inbox, "title")[0], "Cat voided your Timesheet");
}

#[tokio::test]
async fn an_approver_needs_the_privilege_still_and_an_administrator_must_see_the_form() {
    let (site, bob, _) = Site::needing_approval().await;
    let id = json!({ "id": site.submit_to(&[&bob]).await });
    bob.ask(APPROVE, id.clone()).await;
    assert_eq!(site.acme.admin.refusal(VOID, id.clone()).await, "NOT_FOUND");

    let readers = site.acme.group("Readers", &[&site.acme.admin], &[]).await;
    site.acme.grant_forms(&readers, "ALL", "ORGANIZATION").await;
    site.acme.update_user(&bob, json!({ "groupIds": [readers] })).await;
    assert_eq!(bob.refusal(VOID, id.clone()).await, "FORBIDDEN");
    assert_eq!(site.acme.admin.ask(VOID, id).await["status"], "VOIDED");
}
