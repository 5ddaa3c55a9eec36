use super::*;

#[tokio::test]
async fn a_groups_table_shows_unsaved_changes_and_pages_rows_that_share_a_name() {
    let Office { app: _app, acme, clerks, .. } = Office::open().await;
    put(&acme, json!([{ "key": "b", "name": "Steel" }, { "key": "a", "name": "steel" }])).await;
    grant(&acme, &clerks, "view", "ALL", "ORGANIZATION").await;
    let query = r#"query($id: ID!, $changes: PermissionChanges, $search: String, $checked: Boolean! = false, $after: String) {
        group(id: $id) { permissions(withChanges: $changes) {
            resourceRows(type: "invoice", search: $search, explicitOnly: $checked, first: 1, after: $after) {
                nodes { key cells { state label sources { key overrides { label } } } } pageInfo { endCursor } } } } }"#;
    let rows = async |mut variables: Value| {
        (variables["id"], variables["changes"]) =
            (json!(clerks), json!({ "setResources": [cell("view", "payroll", "own")] }));
        let mut rows = Vec::new();
        loop {
            let page =
                acme.admin.ask(query, variables.clone()).await["permissions"]["resourceRows"]
                    .take();
            let Some(row) = page["nodes"].get(0) else { return Value::from(rows) };
            rows.push(row.clone());
            variables["after"] = page["pageInfo"]["endCursor"].clone();
        }
    };
    let all = rows(json!({})).await;
    assert_eq!(each(&all, "key"), ["ALL", "payroll", "march", "a", "b", "steel"]);
    let source = json!({ "key": "payroll", "overrides": [{ "label": "Organization" }] });
    let cells = json!([{ "state": "INHERITED", "label": "Own", "sources": [source] }, { "state": "NONE", "label": null, "sources": [] }]);
    assert_eq!(all[2]["cells"], cells);
    assert_eq!(each(&rows(json!({ "checked": true })).await, "key"), ["ALL", "payroll"]);
    assert_eq!(each(&rows(json!({ "search": "MAR" })).await, "key"), ["ALL", "payroll", "march"]);

    let holders = r#"{ resourceGrantHolders(type: "invoice", action: "view", key: "march") { nodes { label } } }"#;
    assert_eq!(
        each(&acme.admin.ask(holders, json!({})).await, "label"),
        ["Organization"],
        "nothing was saved"
    );
    let change = "mutation($id: ID!, $it: ResourceGrantInput!) { changePermissions(groupId: $id, changes: { setResources: [$it] }) { id } }";
    for (bad, field) in [
        (json!({ "type": "invoice", "action": "view" }), "scope"),
        (cell("view", "gone", "own"), "key"),
        (cell("pay", "ALL", "own"), "action"),
    ] {
        assert_eq!(
            acme.admin.send(change, json!({ "id": clerks, "it": bad })).await.field(),
            field
        );
    }
}

#[tokio::test]
async fn a_preview_pages_through_privileges_and_then_every_changed_cell() {
    let Office { app: _app, acme, clerks, .. } = Office::open().await;
    grant(&acme, &clerks, "view", "payroll", "own").await;
    let query = "query($change: AccessChange!, $after: String) { previewAccessChange(change: $change) { users { nodes {
        differences(first: 2, after: $after) { totalCount pageInfo { endCursor }
            nodes { privilege resourceAction { key } itemName after } } } } } }";
    let differences = async |change: Value| {
        let (mut variables, mut all) = (json!({ "change": change }), Vec::new());
        loop {
            let page =
                acme.admin.ask(query, variables.clone()).await["users"]["nodes"][0]["differences"]
                    .take();
            for it in page["nodes"].as_array().unwrap() {
                let parts =
                    [&it["privilege"], &it["resourceAction"]["key"], &it["itemName"], &it["after"]];
                all.push(Vec::from_iter(parts.into_iter().filter_map(Value::as_str)).join(" "));
            }
            variables["after"] = page["pageInfo"]["endCursor"].clone();
            if variables["after"].is_null() {
                assert_eq!(page["totalCount"], all.len());
                return all;
            }
        }
    };
    let set = [cell("approve", "payroll", "own"), cell("view", "ALL", "ORGANIZATION")];
    let changes = json!({ "grant": ["SUPERVISOR"], "setResources": set });
    assert_eq!(
        differences(json!({ "permissions": { "groupId": clerks, "changes": changes } })).await,
        [
            "SUPERVISOR Held",
            "view All Organization",
            "view Steel Organization",
            "approve Payroll Own",
            "approve March Own"
        ]
    );
    let moved =
        json!({ "moveResource": { "type": "invoice", "key": "steel", "parentKey": "march" } });
    assert_eq!(differences(moved).await, ["view Steel Own"]);
}
