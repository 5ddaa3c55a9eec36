use super::*;

async fn standing(client: &Client, form: &str) -> Vec<String> {
    let form = read(client, form, "approvals { approver { name } status }").await;
    let approvals = form["approvals"].as_array().unwrap().iter();
    approvals
        .map(|approval| {
            format!("{} {}", text(&approval["approver"]["name"]), text(&approval["status"]))
        })
        .collect()
}

async fn history(client: &Client, form: &str) -> Vec<String> {
    let form = read(client, form, "history { actor { name } action voided }").await;
    let step = |entry: &Value| {
        let voided = if entry["voided"] == true { " (void)" } else { "" };
        format!("{} {}{voided}", text(&entry["actor"]["name"]), text(&entry["action"]))
    };
    form["history"].as_array().unwrap().iter().map(step).collect()
}

#[tokio::test]
async fn a_form_goes_to_its_approvers_in_order() {
    let (site, bob, cat) = Site::needing_approval().await;
    let form = site.submit_to(&[&bob, &cat]).await;
    assert_eq!(standing(&site.ann, &form).await, ["Bob CURRENT", "Cat WAITING"]);
    assert_eq!(abilities(&site.ann, &form).await, ["Recall"]);
    assert_eq!(abilities(&bob, &form).await, ["Review"]);
    assert_eq!(listed(&bob, "formsToReview").await, [&*form]);
    assert!(listed(&bob, "forms").await.is_empty());
    assert!(listed(&cat, "formsToReview").await.is_empty() && !sees(&cat, &form).await);
    assert_eq!(cat.refusal(APPROVE, json!({ "id": form })).await, "NOT_FOUND");

    site.app.set_clock("2027-01-04T09:00:00Z").await;
    let approval = json!({ "id": form, "signature": "Bob Ross", "comment": "Looks right" });
    assert_eq!(bob.ask(APPROVE, approval).await["status"], "PENDING");
    assert!(
        listed(&bob, "formsToReview").await.is_empty() && abilities(&bob, &form).await.is_empty()
    );
    assert_eq!(bob.refusal(APPROVE, json!({ "id": form })).await, "CONFLICT");
    let waiting = cat
        .ask(
            "{ formsToReview { nodes { answers currentApprover { name } viewerCanReview } } }",
            json!({}),
        )
        .await;
    assert_eq!(
        waiting["nodes"],
        json!([{ "answers": { "hours": 8 }, "currentApprover": { "name": "Cat" }, "viewerCanReview": true }])
    );

    assert_eq!(cat.ask(APPROVE, json!({ "id": form })).await["status"], "APPROVED");
    assert_eq!(standing(&bob, &form).await, ["Bob APPROVED", "Cat APPROVED"]);
    assert_eq!(history(&cat, &form).await, ["Ann SUBMITTED", "Bob APPROVED", "Cat APPROVED"]);
    let signed = json!({ "at": "2027-01-04T09:00:00+00:00", "signature": "Bob Ross", "comment": "Looks right" });
    assert_eq!(
        read(&site.ann, &form, "history { at signature comment }").await["history"][1],
        signed
    );
    assert_eq!(site.ann.refusal(RECALL, json!({ "id": form })).await, "CONFLICT");
}

#[tokio::test]
async fn deciding_takes_form_approve_and_ones_turn() {
    let (site, bob, cat) = Site::needing_approval().await;
    let form = site.submit_to(&[&bob, &cat]).await;
    let bystander = site.approver("Bystander").await;
    site.acme
        .grant_forms(
            &site.acme.group("Readers", &[&cat, &bystander], &[]).await,
            "ALL",
            "ORGANIZATION",
        )
        .await;
    site.acme.update_user(&bob, json!({ "groupIds": [] })).await;

    for client in [&bob, &cat, &bystander] {
        assert!(listed(client, "formsToReview").await.is_empty());
        for decision in [APPROVE, REJECT] {
            let reply = client.send(decision, json!({ "id": form })).await;
            assert_eq!(reply.code(), "FORBIDDEN");
            assert!(reply.message().contains("FORM_APPROVE"));
        }
    }
    assert!(!sees(&bob, &form).await);

    site.acme.group("Approvers", &[&bob], &["FORM_APPROVE"]).await;
    assert_eq!(
        bob.send(APPROVE, json!({ "id": form, "signature": " " })).await.field(),
        "signature"
    );
    assert_eq!(bob.send(REJECT, json!({ "id": form, "comment": "" })).await.field(), "comment");
    assert_eq!(history(&bob, &form).await, ["Ann SUBMITTED"]);
    bob.ask(APPROVE, json!({ "id": form })).await;
}

#[tokio::test]
async fn correcting_a_rejected_form_voids_its_approvals() {
    let (site, bob, cat) = Site::needing_approval().await;
    let (ann, reader) = (&site.ann, site.reader().await);
    let form = site.submit_to(&[&bob, &cat]).await;
    bob.ask(APPROVE, json!({ "id": form })).await;
    assert_eq!(site.submit(json!({ "id": form })).await.code(), "CONFLICT");

    assert_eq!(cat.ask(REJECT, json!({ "id": form })).await["status"], "REJECTED");
    assert_eq!(standing(&reader, &form).await, ["Bob APPROVED", "Cat REJECTED"]);
    assert_eq!(abilities(ann, &form).await, ["Edit"]);
    assert_eq!(ann.ask(SAVE_DRAFT, site.input(json!({ "id": form }))).await["status"], "DRAFT");
    assert!(!sees(&reader, &form).await && !sees(&cat, &form).await);

    site.submit(json!({ "id": form, "answers": { "hours": 7 } })).await;
    assert_eq!(standing(&reader, &form).await, ["Bob CURRENT", "Cat WAITING"]);
    assert_eq!(
        history(ann, &form).await,
        ["Ann SUBMITTED", "Bob APPROVED (void)", "Cat REJECTED", "Ann SUBMITTED"]
    );
    assert!(!sees(&cat, &form).await);
}

#[tokio::test]
async fn a_recalled_form_is_a_draft_again() {
    let (site, bob, cat) = Site::needing_approval().await;
    let (ann, reader) = (&site.ann, site.reader().await);
    let form = site.submit_to(&[&bob, &cat]).await;
    bob.ask(APPROVE, json!({ "id": form })).await;
    assert_eq!(bob.refusal(RECALL, json!({ "id": form })).await, "FORBIDDEN");

    assert_eq!(ann.ask(RECALL, json!({ "id": form })).await["status"], "DRAFT");
    assert!(
        listed(&reader, "forms").await.is_empty() && listed(&cat, "formsToReview").await.is_empty()
    );
    assert_eq!(cat.refusal(APPROVE, json!({ "id": form })).await, "NOT_FOUND");
    assert_eq!(history(ann, &form).await, ["Ann SUBMITTED", "Bob APPROVED (void)", "Ann RECALLED"]);

    site.submit(json!({ "id": form, "approverIds": [cat.id] })).await;
    assert_eq!(standing(ann, &form).await, ["Cat CURRENT"]);
    assert!(!sees(&bob, &form).await);
    assert_eq!(cat.ask(APPROVE, json!({ "id": form })).await["status"], "APPROVED");
}

#[tokio::test]
async fn an_approver_adds_others_to_the_end_of_the_line() {
    let (site, bob, cat) = Site::needing_approval().await;
    let (dan, eve) = (site.approver("Dan").await, site.approver("Eve").await);
    let form = site.submit_to(&[&bob, &cat]).await;

    for unfit in [&bob, &cat, &site.ann, &site.acme.admin] {
        assert_eq!(
            bob.send(APPROVE, json!({ "id": form, "add": [unfit.id] })).await.field(),
            "addApproverIds"
        );
    }
    bob.ask(APPROVE, json!({ "id": form, "add": [dan.id] })).await;
    cat.ask(APPROVE, json!({ "id": form })).await;
    assert_eq!(dan.ask(APPROVE, json!({ "id": form, "add": [eve.id] })).await["status"], "PENDING");

    assert_eq!(
        standing(&eve, &form).await,
        ["Bob APPROVED", "Cat APPROVED", "Dan APPROVED", "Eve CURRENT"]
    );
    let added = json!({ "action": "APPROVER_ADDED", "actor": { "name": "Bob" }, "approver": { "name": "Dan" } });
    assert_eq!(
        read(&eve, &form, "history { action actor { name } approver { name } }").await["history"]
            [2],
        added
    );
}

#[tokio::test]
async fn of_racing_decisions_one_wins() {
    let (site, bob, _) = Site::needing_approval().await;
    for _ in 0..10 {
        let form = site.submit_to(&[&bob]).await;
        let id = || json!({ "id": form });
        let replies = tokio::join!(
            bob.send(APPROVE, id()),
            bob.send(REJECT, id()),
            site.ann.send(RECALL, id()),
            bob.send(APPROVE, id())
        );

        let (won, lost): (Vec<_>, Vec<_>) =
            <[Reply; 4]>::from(replies).into_iter().partition(|reply| !reply.first().is_null());
        assert_eq!(won.len(), 1);
        assert_eq!(read(&site.ann, &form, "status").await, *won[0].first());
        assert_eq!(history(&site.ann, &form).await.len(), 2);
        let refusal = if won[0].first()["status"] == "DRAFT" { "NOT_FOUND" } else { "CONFLICT" };
        assert!(lost.iter().all(|reply| reply.code() == refusal));
    }
}

#[tokio::test]
async fn a_form_is_submitted_at_most_a_hundred_times() {
    let (site, bob, _) = Site::needing_approval().await;
    let form = site.submit_to(&[&bob]).await;
    let again = "mutation($id: ID!, $input: FormInput!) { recallForm(id: $id) { id } submitForm(input: $input) { id } }";
    let mut variables = site.input(json!({ "id": form }));
    variables["id"] = json!(form);

    for _ in 1..100 {
        site.ann.ask(again, variables.clone()).await;
    }
    assert_eq!(site.ann.refusal(again, variables).await, "LIMIT_EXCEEDED");
}

#[tokio::test]
async fn deleting_a_form_that_was_once_submitted_leaves_a_trace_and_deleting_a_plain_draft_does_not()
 {
    let (site, bob, _) = Site::needing_approval().await;
    let (recalled, draft) =
        (site.submit_to(&[&bob]).await, site.ann.create(SAVE_DRAFT, site.input(json!({}))).await);
    site.ann.ask(RECALL, json!({ "id": recalled })).await;
    for id in [&recalled, &draft] {
        site.ann.ask(DELETE_DRAFT, json!({ "id": id })).await;
    }
    let log = r#"{ auditLog(action: "form.deleted") { nodes { subjectId } } }"#;
    assert_eq!(each(&site.acme.admin.ask(log, json!({})).await, "subjectId"), [recalled]);
}
