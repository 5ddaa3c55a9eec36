//! The rows of the three tree tables, and checking and clearing them.

use super::site::*;
use crate::support::*;

const ROWS: &str = "permissions { nodes(table: $table) { nodes { name state label editable blockedBy { itemName } } } }";

/// One line a row, depth first, of a `group` or a `user`.
async fn table(site: &Site, holder: &str, id: &str, table: &str) -> Vec<String> {
    let query =
        format!("query($id: ID!, $table: PermissionTable!) {{ {holder}(id: $id) {{ {ROWS} }} }}");
    let found = site.acme.admin.ask(&query, json!({ "id": id, "table": table })).await;
    let line = |row: &Value| {
        let locked = (row["editable"] == false).then_some("locked");
        let parts = [&row["name"], &row["state"], &row["label"]].map(Value::as_str).into_iter();
        Vec::from_iter(parts.chain([locked, row["blockedBy"]["itemName"].as_str()]).flatten())
            .join(", ")
    };
    found["permissions"]["nodes"]["nodes"].as_array().unwrap().iter().map(line).collect()
}

async fn change(site: &Site, group: &str, changes: Value) -> Reply {
    site.acme
        .admin
        .send(Tenant::CHANGE_PERMISSIONS, json!({ "group": group, "changes": changes }))
        .await
}

#[tokio::test]
async fn a_groups_rows_are_explicit_inherited_or_empty_and_a_users_are_the_widest_and_locked() {
    let site = Site::open().await;
    let group = site.give_ann("One", &[(&site.safety, EVERYWHERE), (&site.template, UNIT)]).await;
    site.give_ann("Two", &[("ALL", CHILDREN)]).await;
    site.acme.grant(&group, "ALERT_CREATE", &site.inspections).await;

    let expected = [
        "All, NONE",
        "Payroll, NONE",
        "Safety, EXPLICIT, Organization",
        "Inspections, INHERITED, Organization",
        "T, EXPLICIT, Business Unit",
    ];
    assert_eq!(table(&site, "group", &group, "FORM_VIEW").await, expected);
    let expected = ["Inspections, EXPLICIT, Create", "T, INHERITED, Create, locked, Inspections"];
    assert_eq!(table(&site, "group", &group, "ALERT_CREATE").await[3..], expected);
    let expected = [
        "All, EXPLICIT, Business Unit and Child Business Units, locked",
        "Payroll, INHERITED, Business Unit and Child Business Units, locked",
        "Safety, EXPLICIT, Organization, locked",
        "Inspections, INHERITED, Organization, locked",
        "T, INHERITED, Business Unit and Child Business Units, locked",
    ];
    assert_eq!(table(&site, "user", &site.ann.id, "FORM_VIEW").await, expected);
}

#[tokio::test]
async fn clearing_a_folder_and_checking_below_it_is_one_change_and_checking_above_keeps_what_is_below()
 {
    let site = Site::open().await;
    let group = site.give_ann("One", &[]).await;
    let row = |item: &str| json!({ "table": "REPORT_VIEW", "itemId": item });
    site.acme.grant(&group, "REPORT_VIEW", &site.ops).await;
    let expected = ["All, NONE", "Ops, EXPLICIT, View", "R, INHERITED, View, locked, Ops"];
    assert_eq!(table(&site, "group", &group, "REPORT_VIEW").await, expected);

    let swap = json!({ "clear": [row(&site.ops)], "set": [row(&site.report)] });
    for _ in 0..2 {
        site.acme.change_permissions(&group, swap.clone()).await;
        assert_eq!(
            table(&site, "group", &group, "REPORT_VIEW").await[1..],
            ["Ops, NONE", "R, EXPLICIT, View"]
        );
    }
    site.acme.grant(&group, "REPORT_VIEW", "ALL").await;
    let expected =
        ["All, EXPLICIT, View", "Ops, INHERITED, View, locked, All", "R, EXPLICIT, View"];
    assert_eq!(table(&site, "group", &group, "REPORT_VIEW").await, expected);
}

#[tokio::test]
async fn a_change_with_one_bad_row_changes_no_row_and_no_privilege() {
    let site = Site::open().await;
    let group = site.give_ann("One", &[("ALL", UNIT)]).await;
    let gone = site.acme.category("Gone", "ALL").await;
    site.acme.grant_forms(&group, &gone, EVERYWHERE).await;
    site.acme
        .builder()
        .await
        .ask("mutation($id: ID!) { deleteCategory(id: $id) }", json!({ "id": gone }))
        .await;
    let before = table(&site, "group", &group, "FORM_VIEW").await;

    let good = json!({ "table": "FORM_VIEW", "itemId": site.safety, "scope": EVERYWHERE });
    for (bad, code, field) in [
        (
            json!({ "table": "FORM_VIEW", "itemId": gone, "scope": EVERYWHERE }),
            "NOT_FOUND",
            "itemId",
        ),
        (
            json!({ "table": "FORM_VIEW", "itemId": site.ops, "scope": EVERYWHERE }),
            "NOT_FOUND",
            "itemId",
        ),
        (json!({ "table": "FORM_VIEW", "itemId": site.payroll }), "BAD_USER_INPUT", "scope"),
        (
            json!({ "table": "REPORT_VIEW", "itemId": site.ops, "scope": UNIT }),
            "BAD_USER_INPUT",
            "scope",
        ),
    ] {
        let reply =
            change(&site, &group, json!({ "grant": ["SUPERVISOR"], "set": [good, bad] })).await;
        assert_eq!([reply.code(), reply.field()], [code, field]);
    }
    let reply =
        change(&site, &group, json!({ "clear": [{ "table": "FORM_VIEW", "itemId": gone }] })).await;
    assert_eq!(reply.code(), "NOT_FOUND");

    assert_eq!(table(&site, "group", &group, "FORM_VIEW").await, before);
    assert_eq!(before[0], "All, EXPLICIT, Business Unit");
    let me = site.ann.ask("{ me { permissions { privileges } } }", json!({})).await;
    assert_eq!(me["permissions"]["privileges"], json!([]));
}
