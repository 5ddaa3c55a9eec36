use futures_util::future::join_all;

use super::*;

#[tokio::test]
async fn racing_retries_on_two_servers_make_one_form() {
    let site = Site::start().await;
    let second = site.app.another_server(&[]).await;
    let clients = [site.ann.clone(), site.ann.at(&second)];

    let retry = |client| {
        Client::create(
            client,
            Client::SUBMIT_FORM,
            site.input(json!({ "idempotencyKey": "tablet-1" })),
        )
    };
    let ids = join_all(clients.iter().cycle().take(24).map(retry)).await;

    assert!(ids.iter().all(|id| *id == ids[0]));
    assert_eq!(listed(&site.ann, "myForms").await, [&*ids[0]]);
}

#[tokio::test]
async fn a_key_is_its_authors_and_stands_for_one_content() {
    let site = Site::start().await;
    let bea = site.acme.user("Bea", &site.acme.root).await;
    site.acme.update_user(&bea, json!({ "groupIds": [site.fillers] })).await;
    let keyed = |answers: Value| json!({ "idempotencyKey": "1", "answers": answers });

    assert_eq!(site.submit(keyed(json!({}))).await.code(), "BAD_USER_INPUT");
    let first = site.submit(keyed(json!({ "hours": 8, "note": "Dry" }))).await;
    assert_eq!(first.first()["status"], "COMPLETED");
    assert_eq!(site.submit(keyed(json!({ "note": "Dry", "hours": 8 }))).await, first);
    let other_content = site.submit(keyed(json!({ "hours": 9 }))).await;
    assert_eq!(
        (other_content.code(), other_content.field()),
        ("CONFLICT".into(), "idempotencyKey".into())
    );

    let hers = bea
        .create(Client::SUBMIT_FORM, site.input(keyed(json!({ "hours": 8, "note": "Dry" }))))
        .await;
    assert_ne!(first.first()["id"], hers);
    for (key, code) in [
        (String::new(), "BAD_USER_INPUT"),
        ("\0".into(), "BAD_USER_INPUT"),
        ("k".repeat(201), "LIMIT_EXCEEDED"),
    ] {
        assert_eq!(site.submit(json!({ "idempotencyKey": key })).await.code(), code);
    }
}

#[tokio::test]
async fn a_late_retry_gets_its_form_whatever_has_happened_since() {
    let (site, bob, _) = Site::needing_approval().await;
    let first_try = json!({ "idempotencyKey": "first", "approverIds": [bob.id] });
    let form = text(&site.submit(first_try.clone()).await.first()["id"]);
    bob.ask(REJECT, json!({ "id": form })).await;
    let correction = json!({ "idempotencyKey": "second", "id": form, "answers": { "hours": 7 } });
    site.submit(correction.clone()).await;
    site.acme.update_template(&site.template, json!({ "fields": [], "fillerGroupIds": [] })).await;

    for retry in [first_try, correction] {
        assert_eq!(
            *site.submit(retry).await.first(),
            json!({ "id": form, "status": "PENDING", "answers": { "hours": 7 } })
        );
    }
    assert_eq!(listed(&site.ann, "myForms").await, [&*form]);
    let history = read(&site.ann, &form, "history { action }").await;
    assert_eq!(each(&history["history"], "action"), ["SUBMITTED", "REJECTED", "SUBMITTED"]);
}

#[tokio::test]
async fn racing_retries_of_a_first_save_make_one_draft() {
    let site = Site::start().await;
    let second = site.app.another_server(&[]).await;
    let clients = [site.ann.clone(), site.ann.at(&second)];

    let retry = |client| {
        Client::create(client, SAVE_DRAFT, site.input(json!({ "idempotencyKey": "tablet-1" })))
    };
    let ids = join_all(clients.iter().cycle().take(24).map(retry)).await;

    assert!(ids.iter().all(|id| *id == ids[0]));
    let other = site
        .ann
        .send(SAVE_DRAFT, site.input(json!({ "idempotencyKey": "tablet-1", "answers": {} })))
        .await;
    assert_eq!((other.code(), other.field()), ("CONFLICT".into(), "idempotencyKey".into()));
    assert_eq!(listed(&site.ann, "myForms").await, [&*ids[0]]);
}

#[tokio::test]
async fn one_key_can_start_a_draft_save_it_again_and_submit_it() {
    let site = Site::start().await;
    let form = site.ann.create(SAVE_DRAFT, site.input(json!({ "idempotencyKey": "1" }))).await;
    let continued =
        |hours| json!({ "idempotencyKey": "1", "id": form, "answers": { "hours": hours } });

    for hours in [7, 9, 7] {
        assert_eq!(
            site.ann.ask(SAVE_DRAFT, site.input(continued(hours))).await["answers"]["hours"],
            hours
        );
    }
    assert_eq!(site.submit(continued(7)).await.first()["status"], "COMPLETED");

    // A draft takes keys that a submission refuses, and a blank one is no key.
    for (key, drafts) in [("", 2), (" 1\0", 1), (&"k".repeat(5_000), 1)] {
        let save = || site.ann.create(SAVE_DRAFT, site.input(json!({ "idempotencyKey": key })));
        assert_eq!(std::collections::HashSet::from([save().await, save().await]).len(), drafts);
    }
}
