use super::*;

/// Oldest first: the kind, the title, and the form that it leads to.
async fn inbox(client: &Client) -> Vec<Value> {
    let page =
        client.ask("{ myNotifications { nodes { kind title form { id } } } }", json!({})).await;
    let notes = page["nodes"].as_array().unwrap().iter().rev();
    notes.map(|note| json!([note["kind"], note["title"], note["form"]["id"]])).collect()
}

#[tokio::test]
async fn approvers_hear_when_their_turn_comes_and_the_author_hears_the_outcome() {
    let (site, bob, cat) = Site::needing_approval().await;
    let form =
        site.ann.create(SAVE_DRAFT, site.input(json!({ "approverIds": [bob.id, cat.id] }))).await;
    let waiting = [json!(["REVIEW", "Timesheet from Ann is waiting for your review", form])];
    assert!(inbox(&bob).await.is_empty());

    for _retry in 0..2 {
        site.submit(json!({ "id": form, "idempotencyKey": "1" })).await;
    }
    assert_eq!(inbox(&bob).await, waiting);
    assert!(inbox(&cat).await.is_empty());

    bob.ask(APPROVE, json!({ "id": form })).await;
    assert_eq!(inbox(&cat).await, waiting);
    assert!(inbox(&site.ann).await.is_empty());

    cat.ask(APPROVE, json!({ "id": form })).await;
    let second = site.submit_to(&[&bob]).await;
    bob.ask(REJECT, json!({ "id": second })).await;
    let outcomes = [
        json!(["DECISION", "Cat approved your Timesheet", form]),
        json!(["DECISION", "Bob rejected your Timesheet", second]),
    ];
    assert_eq!(inbox(&site.ann).await, outcomes);
}

#[tokio::test]
async fn a_notification_no_longer_leads_to_a_form_that_was_recalled() {
    let (site, bob, _) = Site::needing_approval().await;
    let form = site.submit_to(&[&bob]).await;
    site.ann.ask(RECALL, json!({ "id": form })).await;

    assert_eq!(inbox(&bob).await, [json!(["REVIEW", "A form that you can no longer see", null])]);
    site.ann.ask(DELETE_DRAFT, json!({ "id": form })).await;
    assert!(inbox(&bob).await.is_empty());
}

#[tokio::test]
async fn a_successor_hears_of_the_forms_that_now_wait_for_them() {
    let (site, bob, cat) = Site::needing_approval().await;
    let form = site.submit_to(&[&bob]).await;
    for _ in 0..2 {
        site.submit_to(&[&bob]).await;
    }
    site.acme.update_user(&bob, json!({ "active": false })).await;

    site.ann.ask(approvers::REPLACE, json!({ "user": bob.id, "with": cat.id, "form": form })).await;
    site.acme.admin.ask(approvers::REPLACE, json!({ "user": bob.id, "with": cat.id })).await;

    let expected = [
        json!(["REVIEW", "Timesheet from Ann is waiting for your review", form]),
        json!(["REVIEW", "2 forms were handed to you for review", null]),
    ];
    assert_eq!(inbox(&cat).await, expected);
}
