use super::*;

const HIDDEN: &str = "The check names something that does not exist or that you cannot see.";

#[tokio::test]
async fn each_decision_says_what_gives_it_or_what_is_missing() {
    let Office { app: _app, acme, east, west, ann, bo, clerks } = Office::open().await;
    let says = async |mut facts: Value, allowed: bool, reason: &str| {
        facts["userId"] = json!(ann.id);
        assert_eq!(check(&acme.admin, facts).await, (allowed, reason.to_owned()));
    };
    says(
        json!({ "key": "march" }),
        false,
        "None of Ann's groups has view on \"March\" or on a row above it.",
    )
    .await;

    grant(&acme, &clerks, "view", "ALL", "BUSINESS_UNIT").await;
    let gives = "The group \"Clerks\" gives Ann view on records in \"All\" at Business Unit";
    says(
        json!({ "businessUnitId": east, "ownerId": bo.id }),
        true,
        &format!("{gives}, which reaches \"East\"."),
    )
    .await;
    let too_far =
        format!("{gives}, but reaching \"West\" from \"East\" takes the scope Organization.");
    says(json!({ "key": "new", "businessUnitId": west, "ownerId": ann.id }), false, &too_far).await;
    says(
        json!({}),
        false,
        &format!("{gives}, but only the scope Organization reaches what has no business unit."),
    )
    .await;

    grant(&acme, &acme.group("Owners", &[&ann], &[]).await, "view", "ALL", "own").await;
    let owns = "The group \"Owners\" gives Ann view on \"Steel\" at Own, inherited from \"All\", and Ann is the owner.";
    says(json!({ "key": "steel", "ownerId": bo.id, "parentKey": "gone" }), true, owns).await;

    grant(&acme, &clerks, "view", "ALL", "ORGANIZATION").await;
    grant(&acme, &clerks, "view", "payroll", "own").await;
    let overridden = "The group \"Clerks\" gives Ann view on \"March\" at Own, inherited from \"Payroll\", \
                      overriding its Organization on \"All\", but Ann is not the owner.";
    says(json!({ "key": "march" }), false, overridden).await;
    says(json!({ "parentKey": "gone" }), false, HIDDEN).await;
    says(json!({ "ownerId": MADE_UP_ID }), false, "The record's owner was not found.").await;
    says(json!({ "businessUnitId": "x" }), false, "The record's business unit was not found.")
        .await;
    acme.update_user(&ann, json!({ "active": false })).await;
    says(json!({ "key": "steel" }), false, "Ann is inactive, and an inactive user can do nothing.")
        .await;
}

#[tokio::test]
async fn a_user_learns_only_of_resources_on_or_in_which_they_may_do_something() {
    let Office { app: _app, acme, ann, clerks, east, west, .. } = Office::open().await;
    assert_eq!(stored_keys(&ann).await, [""; 0]);
    grant(&acme, &clerks, "approve", "ALL", "BUSINESS_UNIT").await;
    assert_eq!(stored_keys(&ann).await, ["march", "payroll"]);
    let rows =
        r#"{ me { permissions { resourceRows(type: "invoice") { nodes { name childCount } } } } }"#;
    let row = |name, children| json!({ "name": name, "childCount": children });
    let rows = ann.ask(rows, json!({})).await["permissions"]["resourceRows"]["nodes"].take();
    assert_eq!(rows, json!([row("All", 1), row("Payroll", 1), row("March", 0)]));

    for facts in
        [json!({ "key": "steel" }), json!({ "key": "made up" }), json!({ "parentKey": "steel" })]
    {
        assert_eq!(check(&ann, facts).await, (false, HIDDEN.to_owned()));
    }
    assert!(check(&ann, json!({ "key": "march" })).await.1.contains("March"));

    grant(&acme, &clerks, "view", "ALL", "BUSINESS_UNIT").await;
    for (unit, allowed) in [(&east, true), (&west, false)] {
        let (is_allowed, reason) =
            check(&ann, json!({ "parentKey": "steel", "businessUnitId": unit })).await;
        assert!(is_allowed == allowed && reason.contains("records in \"steel\""), "{reason}");
    }
}

#[tokio::test]
async fn a_filter_is_as_short_as_the_grants_allow() {
    let Office { app: _app, acme, ann, clerks, .. } = Office::open().await;
    let query = r#"query($short: Boolean!) { resourceFilter(type: "invoice", action: "view", withExceptions: $short) {
        any { parentKeys exceptParentKeys businessUnits { name } owner { name } } } }"#;
    let filter = async |short: bool| {
        let mut any = ann.ask(query, json!({ "short": short })).await["any"].take();
        for condition in any.as_array_mut().unwrap() {
            condition.as_object_mut().unwrap().retain(|_, part| !part.is_null());
        }
        any
    };
    assert_eq!(filter(false).await, json!([]));
    grant(&acme, &clerks, "view", "ALL", "BUSINESS_UNIT").await;
    assert_eq!(filter(false).await, json!([{ "businessUnits": [{ "name": "East" }] }]));
    grant(&acme, &clerks, "view", "ALL", "ORGANIZATION").await;
    assert_eq!(filter(false).await, json!([{}]));
    grant(&acme, &clerks, "view", "payroll", "own").await;
    let own = json!({ "owner": { "name": "Ann" } });
    assert_eq!(filter(false).await, json!([{ "parentKeys": ["ALL", "steel"] }, own]));
    assert_eq!(filter(true).await, json!([{ "exceptParentKeys": ["march", "payroll"] }, own]));

    let misspelt = ann
        .send(r#"{ resourceFilter(type: "invoice", action: "veiw") { __typename } }"#, json!({}))
        .await;
    assert_eq!([misspelt.code(), misspelt.field()], ["NOT_FOUND", "action"]);
    let many = json!({ "inputs": vec![json!({ "type": "invoice", "action": "view" }); 1_001] });
    let checks =
        "query($inputs: [ResourceCheckInput!]!) { checkResources(inputs: $inputs) { allowed } }";
    assert_eq!(ann.refusal(checks, many).await, "LIMIT_EXCEEDED");
}

#[tokio::test]
async fn permissions_changed_follows_grants_moves_and_owners_but_not_new_resources() {
    let Office { app: _app, acme, ann, bo, clerks, .. } = Office::open().await;
    let mut socket = Socket::subscribed(&ann, "subscription { permissionsChanged { at } }").await;
    grant(&acme, &clerks, "view", "payroll", "own").await;
    socket.event().await;
    for resource in [
        json!({ "key": "march", "parentKey": "payroll", "ownerId": ann.id }),
        json!({ "key": "steel", "parentKey": "payroll", "ownerId": bo.id }),
    ] {
        put(&acme, json!([resource])).await;
        socket.event().await;
    }
    let unseen = json!([{ "key": "april", "parentKey": "payroll", "ownerId": ann.id }, { "key": "payroll", "name": "Pay" }]);
    put(&acme, unseen).await;
    acme.admin.ask(DELETE, json!({ "keys": ["steel"] })).await;
    grant(&acme, &acme.group("Others", &[&bo], &[]).await, "view", "ALL", "own").await;
    socket.expect_nothing_waiting().await;
}
