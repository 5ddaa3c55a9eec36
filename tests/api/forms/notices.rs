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

/// Oldest first: whether each is settled and read. The unread ones must be as many as are counted.
async fn states(client: &Client) -> Vec<(bool, bool)> {
    let page = client.ask("{ myNotifications { nodes { settled read } } }", json!({})).await;
    let notes = page["nodes"].as_array().unwrap().iter().rev();
    let states = Vec::from_iter(notes.map(|note| (note["settled"] == true, note["read"] == true)));
    let unread = states.iter().filter(|(_, read)| !read).count();
    assert_eq!(client.ask("{ unreadNotificationCount }", json!({})).await, unread);
    states
}

#[tokio::test]
async fn a_request_for_a_review_is_settled_when_the_form_stops_waiting() {
    const WAITING: (bool, bool) = (false, false);
    const SETTLED: (bool, bool) = (true, true);
    let (site, bob, cat) = Site::needing_approval().await;
    let form = site.submit_to(&[&bob, &cat]).await;
    let id = json!({ "id": form });
    site.submit_to(&[&bob]).await;

    bob.ask(APPROVE, id.clone()).await;
    assert_eq!((states(&bob).await, states(&cat).await), (vec![SETTLED, WAITING], vec![WAITING]));
    assert_eq!(inbox(&bob).await[0][1], "Timesheet from Ann no longer needs your review");
    cat.ask(REJECT, id.clone()).await;
    assert_eq!(states(&cat).await, [SETTLED]);

    site.submit(json!({ "id": form, "approverIds": [cat.id] })).await;
    assert_eq!(states(&cat).await, [SETTLED, WAITING]);
    site.ann.ask(RECALL, id).await;
    assert_eq!(states(&cat).await, [SETTLED, SETTLED]);

    site.acme.update_user(&bob, json!({ "groupIds": [] })).await;
    let pending =
        site.ann.ask("{ myForms { nodes { approvals { needsReplacing } } } }", json!({})).await;
    let needs = |value| json!({ "approvals": [{ "needsReplacing": value }] });
    assert_eq!(pending["nodes"], json!([needs(true), needs(false)]));
    site.acme.admin.ask(approvers::REPLACE, json!({ "user": bob.id, "with": cat.id })).await;
    assert_eq!(states(&bob).await, [SETTLED, SETTLED]);
}
