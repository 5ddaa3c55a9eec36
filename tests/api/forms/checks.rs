use super::*;

const CHECK: &str = "query($input: CheckInput!) { check(input: $input) { allowed reason } }";

async fn who_can(admin: &Client, action: &str, form: &str) -> Vec<String> {
    let query = "query($action: Action!, $id: ID!) { whoCan(action: $action, itemId: $id) { nodes { name } } }";
    each(&admin.ask(query, json!({ "action": action, "id": form })).await, "name")
}

#[tokio::test]
async fn check_and_who_can_follow_a_form_through_its_approval() {
    let (site, bob, cat) = Site::needing_approval().await;
    let (admin, reader) = (&site.acme.admin, site.reader().await);
    let form = site.submit_to(&[&bob, &cat]).await;
    let expect = async |viewers: &[&str], reviewers: &[&str]| {
        assert_eq!(who_can(admin, "VIEW_FORM", &form).await, viewers);
        assert_eq!(who_can(admin, "REVIEW_FORM", &form).await, reviewers);
        for (name, client) in [
            ("Ann", &site.ann),
            ("Bob", &bob),
            ("Cat", &cat),
            ("Reader", &reader),
            ("Admin", admin),
        ] {
            assert_eq!(sees(client, &form).await, viewers.contains(&name), "{name}");
            for (action, allowed) in [("VIEW_FORM", viewers), ("REVIEW_FORM", reviewers)] {
                let decision = client
                    .ask(CHECK, json!({ "input": { "action": action, "itemId": form } }))
                    .await;
                assert_eq!(decision["allowed"], allowed.contains(&name), "{name} {action}");
            }
        }
    };

    expect(&["Ann", "Bob", "Reader"], &["Bob"]).await;
    bob.ask(APPROVE, json!({ "id": form })).await;
    expect(&["Ann", "Bob", "Cat", "Reader"], &["Cat"]).await;
    cat.ask(REJECT, json!({ "id": form })).await;
    expect(&["Ann", "Bob", "Cat", "Reader"], &[]).await;
    site.submit(json!({ "id": form })).await;
    expect(&["Ann", "Bob", "Reader"], &["Bob"]).await;
}

#[tokio::test]
async fn a_check_on_a_form_names_the_route_or_what_is_missing() {
    let (site, bob, cat) = Site::needing_approval().await;
    let reader = site.reader().await;
    let form = site.submit_to(&[&bob, &cat]).await;

    for (action, user, words) in [
        ("VIEW_FORM", &site.ann, "wrote this form"),
        ("VIEW_FORM", &bob, "as an approver"),
        ("VIEW_FORM", &reader, "Readers"),
        ("REVIEW_FORM", &bob, "waits for Bob"),
        ("REVIEW_FORM", &cat, "not Cat's turn"),
        ("REVIEW_FORM", &reader, "FORM_APPROVE"),
        ("REVIEW_FORM", &site.ann, "nobody approves their own"),
    ] {
        let input = json!({ "action": action, "itemId": form, "userId": user.id });
        let reason = text(&site.acme.admin.ask(CHECK, json!({ "input": input })).await["reason"]);
        assert!(reason.contains(words), "{reason}");
    }

    let about = async |id: &str| {
        cat.ask(CHECK, json!({ "input": { "action": "VIEW_FORM", "itemId": id } })).await
    };
    assert_eq!(about(&form).await, about(MADE_UP_ID).await);
}
