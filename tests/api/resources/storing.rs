use super::*;

fn chain(prefix: &str, levels: usize) -> Value {
    let level = |n: usize| json!({ "key": format!("{prefix}{n}"), "parentKey": (n > 1).then(|| format!("{prefix}{}", n - 1)) });
    (1..=levels).rev().map(level).collect()
}

#[tokio::test]
async fn a_key_is_kept_exactly_and_a_resource_is_replaced_whole() {
    let Office { app: _app, acme, .. } = Office::open().await;
    let keys =
        ["all", "A", "a", " a", "e\u{301}", "é", "line\nbreak\u{1}", "'; --\\", &"界".repeat(200)];
    let all: Value = keys.iter().map(|key| json!({ "key": key, "parentKey": "ALL" })).collect();
    assert_eq!(put(&acme, all.clone()).await, keys.len());
    assert_eq!(put(&acme, all).await, 0);
    let read = r#"query($key: String!) { resource(type: "invoice", key: $key) { name path parentKey owner { name } } }"#;
    for key in keys {
        assert_eq!(acme.admin.ask(read, json!({ "key": key })).await["name"], key);
    }

    let march = json!({ "name": "March", "path": "All > Payroll > March", "parentKey": "payroll", "owner": { "name": "Bo" } });
    assert_eq!(acme.admin.ask(read, json!({ "key": "march" })).await, march);
    assert_eq!(
        put(&acme, json!([{ "key": "march" }, { "key": "payroll", "name": "Payroll" }])).await,
        1
    );
    let bare = json!({ "name": "march", "path": "All > march", "parentKey": "ALL", "owner": null });
    assert_eq!(acme.admin.ask(read, json!({ "key": "march" })).await, bare);
}

#[tokio::test]
async fn one_bad_entry_refuses_the_whole_call_and_is_named() {
    let Office { app: _app, acme, .. } = Office::open().await;
    for (bad, code, field, says) in [
        (json!({ "key": "ALL" }), "BAD_USER_INPUT", "key", "resources[1]: The key ALL"),
        (json!({ "key": "" }), "BAD_USER_INPUT", "key", "resources[1]: The key is empty"),
        (json!({ "key": "a\0" }), "BAD_USER_INPUT", "key", "NUL"),
        (json!({ "key": "k".repeat(201) }), "LIMIT_EXCEEDED", "key", "200 characters"),
        (json!({ "key": "good" }), "BAD_USER_INPUT", "key", "\"good\" is listed twice"),
        (json!({ "key": "a", "name": " " }), "BAD_USER_INPUT", "name", "resources[1]"),
        (json!({ "key": "a", "parentKey": "gone" }), "NOT_FOUND", "parentKey", "\"gone\""),
        (json!({ "key": "a", "ownerId": MADE_UP_ID }), "NOT_FOUND", "ownerId", "resources[1]"),
        (json!({ "key": "a", "parentKey": "a" }), "CONFLICT", "parentKey", "circle"),
        (json!({ "key": "payroll", "parentKey": "march" }), "CONFLICT", "parentKey", "circle"),
    ] {
        let reply = acme.admin.send(PUT, json!({ "all": [{ "key": "good" }, bad] })).await;
        assert_eq!([reply.code(), reply.field()], [code, field], "{bad}");
        assert!(reply.message().contains(says), "{}", reply.message());
    }
    let too_many: Value = (0..10_001).map(|n| json!({ "key": n.to_string() })).collect();
    assert_eq!(acme.admin.refusal(PUT, json!({ "all": too_many })).await, "LIMIT_EXCEEDED");
    assert_eq!(stored_keys(&acme.admin).await, ["march", "payroll", "steel"]);

    let swapped = json!([{ "key": "payroll", "parentKey": "march" }, { "key": "march" }]);
    assert_eq!(put(&acme, swapped).await, 2, "only the result must be a tree");
}

#[tokio::test]
async fn resources_nest_64_deep_and_a_move_counts_what_it_holds() {
    let Office { app: _app, acme, ann, clerks, .. } = Office::open().await;
    assert_eq!(acme.admin.refusal(PUT, json!({ "all": chain("c", 65) })).await, "LIMIT_EXCEEDED");
    put(&acme, chain("c", 64)).await;
    grant(&acme, &clerks, "view", "ALL", "ORGANIZATION").await;
    assert!(check(&ann, json!({ "key": "c64" })).await.0);
    assert!(check(&ann, json!({ "parentKey": "c64" })).await.0);
    let under = |parent: &str| json!([{ "key": "payroll", "parentKey": parent }]);
    assert_eq!(acme.admin.refusal(PUT, json!({ "all": under("c63") })).await, "LIMIT_EXCEEDED");
    assert_eq!(put(&acme, under("c62")).await, 1);
}

#[tokio::test]
async fn a_resource_is_deleted_only_with_what_it_holds_and_takes_its_grants_along() {
    let Office { app: _app, acme, ann, clerks, .. } = Office::open().await;
    grant(&acme, &clerks, "view", "payroll", "ORGANIZATION").await;
    let alone = acme.admin.send(DELETE, json!({ "keys": ["steel", "payroll"] })).await;
    assert_eq!(alone.code(), "CONFLICT");
    assert_eq!(alone.message(), "\"payroll\" still holds \"march\". Delete or move that too.");
    assert_eq!(acme.admin.refusal(DELETE, json!({ "keys": ["ALL"] })).await, "BAD_USER_INPUT");
    let keys = json!({ "keys": ["payroll", "march", "march", "never stored"] });
    let version = async || {
        let group = acme
            .admin
            .ask("query($id: ID!) { group(id: $id) { version } }", json!({ "id": clerks }))
            .await;
        group["version"].as_i64().unwrap()
    };
    let before = version().await;
    assert_eq!(acme.admin.ask(DELETE, keys.clone()).await, 2);
    assert_eq!(version().await, before + 1);
    assert_eq!(acme.admin.ask(DELETE, keys).await, 0);

    put(&acme, json!([{ "key": "payroll" }])).await;
    assert!(!check(&ann, json!({ "key": "payroll" })).await.0);
    let log = r#"{ auditLog(action: "resource.deleted") { nodes { subjectName before } } }"#;
    let log = acme.admin.ask(log, json!({})).await;
    let payroll =
        log["nodes"].as_array().unwrap().iter().find(|event| event["subjectName"] == "Payroll");
    let grants =
        json!([{ "group": "Clerks", "action": "view", "scope": "ORGANIZATION", "own": false }]);
    assert_eq!(payroll.unwrap()["before"]["grants"], grants);
}

#[tokio::test]
async fn another_server_follows_writes_of_any_size_and_lists_all_of_them() {
    let Office { app, acme, ann, clerks, east, west, .. } = Office::open().await;
    let server = app.another_server(&[]).await;
    let there = ann.at(&server);
    grant(&acme, &clerks, "view", "ALL", "BUSINESS_UNIT").await;
    assert!(check(&there, json!({ "key": "march" })).await.0);

    let key = |n: usize| format!("n{n:04}");
    let unit = |n: usize| if n.is_multiple_of(2) { &east } else { &west };
    put(&acme, (0..3_600).map(|n| json!({ "key": key(n), "businessUnitId": unit(n) })).collect())
        .await;
    let mut gone = Vec::from_iter((0..1_200).map(key));
    gone.push("march".to_owned());
    acme.admin.ask(DELETE, json!({ "keys": gone })).await;
    put(&acme, json!([{ "key": "n0001", "businessUnitId": east }])).await;

    let list = r#"query($after: String) { permittedResources(type: "invoice", action: "view", first: 1000, after: $after) {
        totalCount nodes { key } pageInfo { endCursor hasNextPage } } }"#;
    let first = there.ask(list, json!({})).await;
    let second = there.ask(list, json!({ "after": first["pageInfo"]["endCursor"] })).await;
    assert_eq!(
        (&second["totalCount"], &second["pageInfo"]["hasNextPage"]),
        (&json!(1_201), &json!(false))
    );
    let expected = Vec::from_iter([1].into_iter().chain((1_200..3_600).step_by(2)).map(key));
    assert_eq!([each(&first, "key"), each(&second, "key")].concat(), expected);
}

#[tokio::test]
async fn a_server_that_missed_more_deletions_than_are_kept_still_forgets_them_all() {
    let Office { app, acme, .. } = Office::open().await;
    put(&acme, (1..=1_010).map(|n| json!({ "key": n.to_string() })).collect()).await;
    let sql = app.sql().await;
    let one_by_one = "DO $$ BEGIN FOR n IN 1..1010 LOOP DELETE FROM resources WHERE key = n::text; END LOOP; END $$";
    sql.batch_execute(one_by_one).await.unwrap();
    let kept = sql.query_one("SELECT count(*) FROM resource_deletions", &[]).await.unwrap();
    assert_eq!(kept.get::<_, i64>(0), 1_000);
    assert_eq!(stored_keys(&acme.admin).await, ["march", "payroll", "steel"]);
}

#[tokio::test]
async fn tenants_with_the_same_keys_stay_apart() {
    let Office { app, acme, ann, clerks, .. } = Office::open().await;
    grant(&acme, &clerks, "view", "payroll", "ORGANIZATION").await;
    let other = app.tenant("other").await;
    assert_eq!(other.admin.refusal(PUT, json!({ "all": [] })).await, "NOT_FOUND");
    define(&other, "invoice", &["view"]).await;
    assert_eq!(
        other.admin.refusal(PUT, json!({ "all": [{ "key": "a", "parentKey": "payroll" }] })).await,
        "NOT_FOUND"
    );
    assert_eq!(put(&other, json!([{ "key": "payroll" }])).await, 1);
    assert!(!check(&other.admin, json!({ "key": "payroll", "userId": ann.id })).await.0);
    assert_eq!(other.admin.ask(DELETE, json!({ "keys": ["payroll", "steel"] })).await, 1);
    other.admin.ask(r#"mutation { deleteResourceType(key: "invoice") }"#, json!({})).await;
    assert_eq!(stored_keys(&acme.admin).await, ["march", "payroll", "steel"]);
    assert!(check(&ann, json!({ "key": "march" })).await.0);
}
