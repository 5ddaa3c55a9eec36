//! `orderBy`.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;

use super::Site;
use crate::support::*;

#[tokio::test]
async fn every_list_of_named_records_takes_each_order_in_both_directions() {
    let site = Site::open().await;
    let first = site.add_to_every_list("Mia").await;
    for name in ["Zeno", "Édith"] {
        site.add_to_every_list(name).await;
    }
    site.change_each(&first, "Mio").await;

    for (field, mut expected) in [
        ("NAME", ["Édith", "Mio", "Zeno"]),
        ("CREATED_AT", ["Mio", "Zeno", "Édith"]),
        ("UPDATED_AT", ["Zeno", "Édith", "Mio"]),
    ] {
        for direction in ["ASCENDING", "DESCENDING"] {
            let order = format!("orderBy: {{ field: {field}, direction: {direction} }}");
            let schedules = (format!("reportSchedules({order} @)"), "report { name }");
            for (list, selection) in site.named_lists(&order).into_iter().chain([schedules]) {
                assert_eq!(site.names(&list, selection).await, expected, "{list}");
            }
            expected.reverse();
        }
    }
}

#[tokio::test]
async fn an_unknown_time_is_the_earliest_and_equal_times_go_by_name() {
    let site = Site::open().await;
    for name in ["Zeno", "Bo", "Édith", "Dora"] {
        site.acme.group(name, &[], &[]).await;
    }
    let forget = "UPDATE groups SET created_at = NULL WHERE name IN ('Zeno', 'Édith', 'Dora')";
    site.app.sql().await.batch_execute(forget).await.unwrap();
    let list = "groups(orderBy: { field: CREATED_AT }, @)";
    assert_eq!(site.names(list, "name").await, ["Dora", "Édith", "Zeno", "Bo"]);
}

#[tokio::test]
async fn the_lists_that_go_by_time_can_be_reversed() {
    let site = Site::open().await;
    let template = site.add_to_every_list("Log").await.template;
    let approved = site.add_to_every_list("Permit").await.template;
    site.require_approval(&approved).await;
    let ann = site.acme.user("Ann", &site.acme.root).await;
    site.acme.update_user(&ann, json!({ "groupIds": [site.everything] })).await;
    let (mut own, mut waiting, mut all) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..3 {
        own.push(site.owner.submit(&template, json!({})).await);
        waiting.push(ann.submit_to(&[&site.owner], &approved, json!({})).await);
        all.extend([&own, &waiting].map(|forms| forms.last().unwrap().clone()));
    }
    let mut events = site.read(r#"auditLog(action: "group", @)"#, "id").await;
    events.reverse();
    assert!(events.len() > 3);

    for (list, mut expected) in [
        ("forms(", all),
        ("forms(filter: { statuses: [PENDING, VOIDED] },", waiting.clone()),
        ("myForms(", own),
        ("formsToReview(", waiting),
        (r#"auditLog(action: "group","#, events),
    ] {
        for direction in ["ASCENDING", "DESCENDING"] {
            let list = format!("{list} orderBy: {{ direction: {direction} }}, @)");
            assert_eq!(site.read(&list, "id").await, expected, "{list}");
            expected.reverse();
        }
    }
}

#[tokio::test]
async fn a_cursor_works_only_in_its_own_order_and_those_of_the_first_release_still_work() {
    let site = Site::open().await;
    for (list, one, other) in [
        ("groups", "{ field: CREATED_AT }", "{ field: UPDATED_AT }"),
        ("groups", "{}", "{ direction: DESCENDING }"),
        ("auditLog", "{ direction: ASCENDING }", "{ direction: DESCENDING }"),
    ] {
        let query = |order| {
            format!(
                "query($after: String) {{ {list}(orderBy: {order}, first: 1, after: $after) {{ pageInfo {{ endCursor }} }} }}"
            )
        };
        let cursor = site.owner.ask(&query(one), json!({})).await["pageInfo"]["endCursor"].take();
        assert_eq!(
            site.owner.send(&query(other), json!({ "after": cursor })).await.field(),
            "after"
        );
    }

    let cursor = URL_SAFE_NO_PAD.encode(json!(["groups", ["b", MADE_UP_ID]]).to_string());
    let rest = format!(r#"{{ groups(after: "{cursor}") {{ nodes {{ name }} }} }}"#);
    assert_eq!(each(&site.owner.ask(&rest, json!({})).await, "name"), ["Everything"]);

    for name in ["Jobs", "Sites"] {
        site.add_to_every_list(name).await;
    }
    let cursor = URL_SAFE_NO_PAD.encode(json!(["dataSources", "jobs"]).to_string());
    let rest = format!(r#"{{ dataSources(after: "{cursor}") {{ nodes {{ name }} }} }}"#);
    assert_eq!(each(&site.owner.ask(&rest, json!({})).await, "name"), ["Sites"]);
}
