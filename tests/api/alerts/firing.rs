use super::*;
use crate::reports::site::field;

async fn submit(author: &Client, input: Value) -> String {
    author.create(Client::SUBMIT_FORM, json!({ "input": input })).await
}

/// Sorted.
async fn alerts_of(user: &Client) -> Vec<String> {
    let inbox = user.ask("{ myNotifications { nodes { kind title } } }", json!({})).await;
    let alerts = inbox["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|notification| notification["kind"] == "ALERT");
    let mut titles: Vec<_> = alerts.map(|notification| text(&notification["title"])).collect();
    titles.sort();
    titles
}

#[tokio::test]
async fn an_alert_reaches_only_the_recipients_who_can_see_the_form() {
    let site = Site::open().await;
    let Site { acme, ann, bob, rita, .. } = &site;
    let (al, _) = alerter(&site, "Al", "ALL").await;
    let (eve, newcomer) = (acme.user("Eve", &site.east).await, acme.user("Ned", &site.east).await);
    let foremen = acme.group("Foremen", &[&eve, bob], &[]).await;
    acme.grant_forms(&foremen, &site.log, "BUSINESS_UNIT").await;
    let recipients =
        json!({ "name": "New log", "userIds": [al.id, ann.id, eve.id], "groupIds": [foremen] });
    al.create(CREATE_ALERT, alert_input(&site, recipients)).await;
    acme.update_user(&newcomer, json!({ "groupIds": [foremen] })).await;

    let form = site.log(ann, json!({})).await;
    // The author, someone named twice, and someone who joined later.
    for user in [ann, &eve, &newcomer] {
        assert_eq!(alerts_of(user).await, ["New log: Ann's Daily log was submitted"]);
    }
    // Its creator, a foreman of another unit, and someone who sees the form but is not named.
    for user in [&al, bob, rita] {
        assert!(alerts_of(user).await.is_empty());
    }
    assert_eq!(
        eve.ask("{ myNotifications { nodes { form { id } } } }", json!({})).await["nodes"][0]["form"]
            ["id"],
        form
    );

    acme.update_user(&al, json!({ "active": false })).await;
    site.log(bob, json!({})).await;
    assert_eq!(alerts_of(bob).await, ["New log: Bob's Daily log was submitted"]);
    assert_eq!(alerts_of(&eve).await.len(), 1);
}

#[tokio::test]
async fn each_alert_has_its_own_conditions_and_none_can_block_a_form() {
    let site = Site::open().await;
    let (al, _) = alerter(&site, "Al", &site.log).await;
    let on = async |name: &str, source: &str, operator: &str, value: Value| {
        let conditions = json!([{ "source": source, "operator": operator, "value": value }]);
        al.create(
            CREATE_ALERT,
            alert_input(
                &site,
                json!({ "name": name, "conditions": conditions, "userIds": [site.rita.id] }),
            ),
        )
        .await
    };
    on("Overtime", "hours", "GREATER_THAN", json!(9)).await;
    let west = on("West", "$businessUnit", "EQUALS", json!("West")).await;

    site.log(&site.ann, json!({ "hours": 9 })).await;
    site.log(&site.ann, json!({})).await;
    let draft = json!({ "input": { "templateId": site.log, "answers": { "hours": 12 } } });
    site.bob.ask("mutation($input: FormInput!) { saveDraft(input: $input) { id } }", draft).await;
    assert!(alerts_of(&site.rita).await.is_empty());

    let retried =
        json!({ "templateId": site.log, "answers": { "hours": 10 }, "idempotencyKey": "once" });
    submit(&site.ann, retried.clone()).await;
    submit(&site.ann, retried).await;
    site.republish(&site.log, json!([field("hours", "TEXT")])).await;
    site.log(&site.bob, json!({ "hours": "all day" })).await;
    al.ask(DELETE_ALERT, json!({ "id": west })).await;
    site.log(&site.bob, json!({})).await;
    assert_eq!(
        alerts_of(&site.rita).await,
        ["Overtime: Ann's Daily log was submitted", "West: Bob's Daily log was submitted"]
    );
}

#[tokio::test]
async fn approved_means_the_last_approval_and_an_approver_hears_once_the_form_has_come_to_them() {
    let site = Site::open().await;
    let permit =
        site.template(json!({ "name": "Permit", "fields": [field("note", "TEXT")], "requiresApproval": true })).await;
    let (first, second) = (
        site.acme.user_with("First", &["FORM_APPROVE"]).await,
        site.acme.user_with("Second", &["FORM_APPROVE"]).await,
    );
    let (al, _) = alerter(&site, "Al", "ALL").await;
    for event in ["SUBMITTED", "APPROVED", "REJECTED"] {
        let parts =
            json!({ "templateId": permit, "event": event, "userIds": [site.rita.id, second.id] });
        al.create(CREATE_ALERT, alert_input(&site, parts)).await;
    }
    let was = |events: &[&str]| {
        events.iter().map(|event| format!("Alert: Ann's Permit was {event}")).collect::<Vec<_>>()
    };
    let approve = "mutation($id: ID!) { approveForm(id: $id, signature: \"Signed\") { id } }";
    let mut input =
        json!({ "templateId": permit, "answers": {}, "approverIds": [first.id, second.id] });

    site.log(&site.ann, json!({})).await;
    let form = json!({ "id": submit(&site.ann, input.clone()).await });
    first
        .ask("mutation($id: ID!) { rejectForm(id: $id, comment: \"No\") { id } }", form.clone())
        .await;
    input["id"] = form["id"].clone();
    submit(&site.ann, input).await;
    first.ask(approve, form.clone()).await;
    assert_eq!(alerts_of(&site.rita).await, was(&["rejected", "submitted", "submitted"]));

    second.ask(approve, form).await;
    assert_eq!(
        alerts_of(&site.rita).await,
        was(&["approved", "rejected", "submitted", "submitted"])
    );
    assert_eq!(alerts_of(&second).await, was(&["approved"]));
}
