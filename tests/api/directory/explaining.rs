//! "Why can she see this?", "who can?" and "what happens if I move it?"

use super::site::*;
use crate::support::*;

const PREVIEW: &str = "query($change: AccessChange!) { previewAccessChange(change: $change) {
    usersGaining { nodes { name } } usersLosing { nodes { name } }
    users { nodes { user { name } differences { nodes { kind itemName before after } } } } } }";

#[tokio::test]
async fn a_decision_names_the_group_the_row_the_scope_and_what_was_outranked() {
    let site = Site::open().await;
    site.give_ann("Narrowed", &[(&site.safety, EVERYWHERE), (&site.template, UNIT)]).await;
    site.give_ann("Region", &[("ALL", CHILDREN)]).await;
    let about = async |unit: &str| {
        let input = json!({ "action": "VIEW_FORMS", "itemId": site.template, "businessUnitId": unit, "userId": site.ann.id });
        check(&site.acme.admin, input).await
    };

    let (yes, no) = (about(&site.boston).await, about(&site.west).await);
    let given = r#"The group "Region" gives Ann FORM_VIEW on "T" at Business Unit and Child Business Units, inherited from "All""#;
    assert_eq!(
        (&yes["allowed"], text(&yes["reason"])),
        (&json!(true), format!(r#"{given}, which reaches "Boston"."#))
    );
    let missing = r#"but reaching "West" from "East" takes the scope Organization."#;
    assert_eq!(
        (&no["allowed"], text(&no["reason"])),
        (&json!(false), format!("{given}, {missing}"))
    );
    let sources = json!([
        { "group": { "name": "Region" }, "itemName": "All", "scope": CHILDREN, "wins": true, "overrides": [] },
        { "group": { "name": "Narrowed" }, "itemName": "T", "scope": UNIT, "wins": false,
          "overrides": [{ "itemName": "Safety", "scope": EVERYWHERE }] },
    ]);
    assert_eq!([&yes["sources"], &no["sources"]], [&sources; 2]);
}

#[tokio::test]
async fn a_no_says_what_is_missing_for_every_action() {
    let site = Site::open().await;
    let form = site.author.submit(&site.template, json!({})).await;
    let reason = async |action: &str, item: &str| {
        let decision = check(
            &site.acme.admin,
            json!({ "action": action, "itemId": item, "userId": site.ann.id }),
        )
        .await;
        assert_eq!(decision["allowed"], false);
        text(&decision["reason"])
    };

    for (action, item, missing) in [
        ("VIEW_FORMS", &site.template, "FORM_VIEW on \"T\" or on a row above it"),
        ("VIEW_FORM", &form, "FORM_VIEW on \"T\" or on a row above it"),
        ("REVIEW_FORM", &form, "FORM_APPROVE"),
        ("VIEW_TEMPLATE", &site.template, "TEMPLATE_VIEW or TEMPLATE_EDIT"),
        ("EDIT_TEMPLATE", &site.template, "TEMPLATE_EDIT"),
        ("VIEW_REPORT", &site.report, "REPORT_VIEW on \"R\" or on a row above it"),
        ("CREATE_ALERT", &site.template, "ALERT_CREATE on \"T\" or on a row above it"),
    ] {
        assert_eq!(reason(action, item).await, format!("None of Ann's groups has {missing}."));
    }
    let filling = reason("FILL_FORM", &site.template).await;
    assert!(
        filling.contains("has FORM_CREATE") && filling.contains("names neither Ann"),
        "{filling}"
    );

    site.give_ann("All", &[("ALL", EVERYWHERE)]).await;
    site.acme.update_user(&site.ann, json!({ "active": false })).await;
    assert_eq!(
        reason("VIEW_FORMS", &site.template).await,
        "Ann is inactive, and an inactive user can do nothing."
    );
}

#[tokio::test]
async fn a_check_of_what_is_hidden_reads_like_one_of_what_does_not_exist() {
    let site = Site::open().await;
    let about = async |item: &str| {
        check(&site.ann, json!({ "action": "VIEW_REPORT", "itemId": item })).await
    };
    assert_eq!(about(&site.report).await, about(MADE_UP_ID).await);
    assert_eq!(about(&site.report).await["allowed"], false);

    let many =
        json!({ "inputs": vec![json!({ "action": "VIEW_REPORT", "itemId": "ALL" }); 1_001] });
    let checks = "query($inputs: [CheckInput!]!) { checks(inputs: $inputs) { allowed } }";
    assert_eq!(site.ann.refusal(checks, many).await, "LIMIT_EXCEEDED");
}

#[tokio::test]
async fn a_preview_of_a_move_says_who_gains_and_loses_what_and_changes_nothing() {
    let site = Site::open().await;
    site.give_ann("Safety", &[(&site.safety, EVERYWHERE)]).await;
    let clerks = site.acme.group("Clerks", &[&site.author], &[]).await;
    site.acme.grant_forms(&clerks, &site.payroll, UNIT).await;
    let who_can = async || {
        let query =
            "query($id: ID!) { whoCan(action: VIEW_FORMS, itemId: $id) { nodes { name } } }";
        each(&site.acme.admin.ask(query, json!({ "id": site.template })).await, "name")
    };

    let change = json!({ "change": { "moveItem": { "id": site.template, "toId": site.payroll } } });
    let impact = site.acme.builder().await.ask(PREVIEW, change).await;
    assert_eq!(
        [each(&impact["usersGaining"], "name"), each(&impact["usersLosing"], "name")],
        [["Author"], ["Ann"]]
    );
    let difference = |user: usize| &impact["users"]["nodes"][user]["differences"]["nodes"];
    assert_eq!(
        *difference(0),
        json!([{ "kind": "GRANT", "itemName": "T", "before": "Organization", "after": null }])
    );
    assert_eq!(
        *difference(1),
        json!([{ "kind": "GRANT", "itemName": "T", "before": null, "after": "Business Unit" }])
    );

    assert_eq!(who_can().await, ["Ann"]);
    site.acme.move_template(&site.template, &site.payroll).await;
    assert_eq!(who_can().await, ["Author"]);
}
