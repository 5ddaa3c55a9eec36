use futures_util::future::join_all;

use super::*;

const SAVE: &str =
    "mutation($input: FormInput!) { saveDraft(input: $input) { id revision answers } }";
const SUBMIT: &str =
    "mutation($input: FormInput!) { submitForm(input: $input) { id status revision } }";

/// `field` is a mutation's name and the arguments that it takes besides these two.
async fn act_on(client: &Client, field: &str, form: &str, revision: i64) -> Reply {
    let selection = if field.starts_with("deleteDraft") { "" } else { "{ status revision }" };
    let query = format!(
        "mutation($id: ID!, $on: Int) {{ {field} id: $id, expectedRevision: $on) {selection} }}"
    );
    client.send(&query, json!({ "id": form, "on": revision })).await
}

const APPROVE_ON: &str = "approveForm(signature: \"Signed\",";
const REJECT_ON: &str = "rejectForm(comment: \"Too many\",";

fn assert_stale(reply: &Reply) {
    assert_eq!((reply.code(), reply.field()), ("CONFLICT".into(), "expectedRevision".into()));
}

async fn steps(client: &Client, form: &str) -> Vec<String> {
    let history = read(client, form, "history { action revision }").await;
    let step = |step: &Value| format!("{} {}", text(&step["action"]), step["revision"]);
    history["history"].as_array().unwrap().iter().map(step).collect()
}

#[tokio::test]
async fn an_approver_who_read_8_hours_does_not_sign_for_800() {
    let (site, bob, cat) = Site::needing_approval().await;
    let form = site.submit_to(&[&bob, &cat]).await;
    let waiting = async |selection: &str| {
        bob.ask(&format!("{{ formsToReview {{ nodes {{ {selection} }} }} }}"), json!({})).await["nodes"].take()
    };
    assert_eq!(
        waiting("revision answers").await,
        json!([{ "revision": 1, "answers": { "hours": 8 } }])
    );

    assert_eq!(act_on(&site.ann, "recallForm(", &form, 1).await.first()["revision"], 2);
    site.ann
        .ask(
            SUBMIT,
            site.input(json!({ "id": form, "answers": { "hours": 800 }, "expectedRevision": 2 })),
        )
        .await;

    for revision in [1, 2, 4] {
        assert_stale(&act_on(&bob, APPROVE_ON, &form, revision).await);
        assert_stale(&act_on(&bob, REJECT_ON, &form, revision).await);
    }
    assert_eq!(waiting("revision").await, json!([{ "revision": 3 }]));

    // Bob's approval changes neither the answers nor the status, so what Cat has read still holds.
    assert_eq!(
        *act_on(&bob, APPROVE_ON, &form, 3).await.first(),
        json!({ "status": "PENDING", "revision": 3 })
    );
    assert_eq!(
        *act_on(&cat, REJECT_ON, &form, 3).await.first(),
        json!({ "status": "REJECTED", "revision": 4 })
    );
    assert_eq!(read(&site.ann, &form, "revision").await["revision"], 4);
    assert_eq!(
        steps(&bob, &form).await,
        ["SUBMITTED 1", "RECALLED 1", "SUBMITTED 3", "APPROVED 3", "REJECTED 3"]
    );
}

#[tokio::test]
async fn a_device_that_is_behind_neither_saves_submits_deletes_nor_recalls() {
    let (site, bob, _) = Site::needing_approval().await;
    let form = site.ann.create(SAVE, site.input(json!({ "approverIds": [bob.id] }))).await;
    let from = |revision: i64, answers: Value| {
        site.input(json!({ "id": form, "expectedRevision": revision, "answers": answers }))
    };
    site.ann.ask(SAVE, from(1, json!({ "hours": 8, "note": "From the phone" }))).await;

    assert_stale(&site.ann.send(SAVE, from(1, json!({ "hours": 9 }))).await);
    assert_stale(&site.ann.send(SUBMIT, from(1, json!({ "hours": 9 }))).await);
    assert_stale(&act_on(&site.ann, "deleteDraft(", &form, 1).await);
    assert_eq!(read(&site.ann, &form, "answers").await["answers"]["note"], "From the phone");

    site.ann.ask(SUBMIT, from(2, json!({ "hours": 9 }))).await;
    assert_stale(&act_on(&site.ann, "recallForm(", &form, 2).await);
    act_on(&site.ann, "recallForm(", &form, 3).await;
    assert_eq!(*act_on(&site.ann, "deleteDraft(", &form, 4).await.first(), form);

    let without_id = site.ann.send(SAVE, site.input(json!({ "expectedRevision": 1 }))).await;
    assert_eq!(
        (without_id.code(), without_id.field()),
        ("BAD_USER_INPUT".into(), "expectedRevision".into())
    );
}

#[tokio::test]
async fn of_racing_saves_from_one_revision_one_wins() {
    let site = Site::start().await;
    let form = site.ann.create(SAVE, site.input(json!({}))).await;
    let save = |hours| {
        site.ann.send(
            SAVE,
            site.input(json!({ "id": form, "expectedRevision": 1, "answers": { "hours": hours } })),
        )
    };

    let (won, lost): (Vec<_>, Vec<_>) =
        join_all((10..22).map(save)).await.into_iter().partition(|reply| reply.first().is_object());

    lost.iter().for_each(assert_stale);
    assert_eq!(won.len(), 1);
    assert_eq!(read(&site.ann, &form, "id revision answers").await, *won[0].first());
}

#[tokio::test]
async fn a_revision_rises_by_one_with_each_change_and_with_nothing_else() {
    let (site, bob, _) = Site::needing_approval().await;
    let form = site.ann.create(SAVE, site.input(json!({}))).await;
    for (hours, approvers, revision) in [
        ("8", json!(null), 1),
        ("8.0", json!(null), 2),
        ("8.0", json!([bob.id]), 3),
        ("8.0", json!([bob.id]), 3),
        ("9", json!([]), 4),
    ] {
        let input = site
            .input(json!({ "id": form, "answers": { "hours": hours }, "approverIds": approvers }));
        assert_eq!(
            site.ann.ask(SAVE, input).await["revision"],
            revision,
            "{hours} for {approvers}"
        );
    }

    site.acme.update_template(&site.template, json!({ "requiresApproval": false })).await;
    site.submit(json!({ "id": form })).await;
    assert_eq!(steps(&site.ann, &form).await, ["SUBMITTED 5"]);
}

#[tokio::test]
async fn a_retried_save_gets_its_draft_unless_another_device_has_saved_since() {
    let site = Site::start().await;
    let form = site.ann.create(SAVE, site.input(json!({}))).await;
    let save = |key: &str, revision: i64, hours: i64| {
        let input = json!({ "id": form, "idempotencyKey": key, "expectedRevision": revision, "answers": { "hours": hours } });
        site.ann.send(SAVE, site.input(input))
    };

    for retry in join_all((0..8).map(|_| save("tablet", 1, 9))).await {
        assert_eq!(*retry.first(), json!({ "id": form, "revision": 2, "answers": { "hours": 9 } }));
    }
    assert_stale(&save("tablet", 1, 10).await);
    assert_stale(&save("phone", 1, 9).await);
    assert_eq!(save("tablet", 2, 10).await.first()["revision"], 3);
    assert_eq!(save("tablet", 2, 10).await.first()["revision"], 3);

    site.ann.ask(SAVE, site.input(json!({ "id": form }))).await;
    assert_stale(&save("tablet", 2, 10).await);
}

#[tokio::test]
async fn no_retry_hands_a_device_the_revision_of_answers_that_it_did_not_send() {
    let site = Site::start().await;
    let save = |input: Value| site.ann.send(SAVE, site.input(input));
    let first = json!({ "idempotencyKey": "tablet", "answers": { "hours": 1 } });
    let form = text(&save(first.clone()).await.first()["id"]);
    let unchanged = json!({ "id": form, "idempotencyKey": "again", "expectedRevision": 1, "answers": { "hours": 1 } });
    for _ in 0..2 {
        assert_eq!(save(unchanged.clone()).await.first()["revision"], 1);
    }

    let from_the_phone = json!({ "id": form, "expectedRevision": 1, "answers": { "hours": 2 } });
    assert_eq!(save(from_the_phone).await.first()["revision"], 2);
    assert_stale(&save(unchanged).await);
    let repeated = save(first).await;
    assert_eq!((repeated.code(), repeated.message().contains(&form)), ("CONFLICT".into(), true));
    assert_eq!(listed(&site.ann, "myForms").await, [&*form]);
}
