use reqwest::Method;

use super::http::get;
use super::{by_hash, create_unit, metric, post_json, unit_names, with_hash};
use crate::support::*;

const ME: &str = "{ me { name } }";

async fn send(client: &Client, request: Value) -> Reply {
    Reply(post_json(client, &request).await.1)
}

async fn knows(client: &Client, query: &str) -> bool {
    send(client, by_hash(query)).await.0["errors"][0]["message"] != "PersistedQueryNotFound"
}

#[tokio::test]
async fn a_hash_is_asked_for_its_text_once_and_then_works_on_every_transport() {
    let app = TestApp::start().await;
    let admin = app.tenant("acme").await.admin;
    let answer = json!({ "data": { "me": { "name": "Admin" } } });

    for accept in ["application/json", "application/graphql-response+json"] {
        let request = admin.http(Method::POST, "/graphql").header("accept", accept);
        let response = request.json(&by_hash(ME)).send().await.unwrap();
        assert_eq!(response.status(), 200);
        let error = json!({ "message": "PersistedQueryNotFound", "extensions": { "code": "PERSISTED_QUERY_NOT_FOUND" } });
        assert_eq!(response.json::<Value>().await.unwrap(), json!({ "errors": [error] }));
    }
    assert_eq!(send(&admin, with_hash(ME)).await.0, answer);

    assert_eq!(send(&admin, by_hash(ME)).await.0, answer);
    let by_get = get(&admin, &[("extensions", &by_hash(ME)["extensions"].to_string())]).await;
    assert_eq!(by_get.json::<Value>().await.unwrap(), answer);
    let mut socket = Socket::of(&admin).await;
    socket.send(json!({ "type": "subscribe", "id": "1", "payload": by_hash(ME) })).await;
    assert_eq!(socket.next().await["payload"], answer);
    assert_eq!(metric(&admin, "bailiwick_persisted_query_misses_total").await, 2.0);
    assert_eq!(metric(&admin, "bailiwick_persisted_query_hits_total").await, 3.0);
}

#[tokio::test]
async fn a_wrong_hash_or_an_invalid_document_stores_nothing() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let create = format!("mutation {{ {} }}", create_unit(&acme, "East"));
    let mut forged = by_hash(ME);
    forged["query"] = json!(create);

    let (status, body) = post_json(&acme.admin, &forged).await;
    assert_eq!((status, Reply(body).field().as_str()), (400, "sha256Hash"));
    assert_eq!(send(&acme.admin, with_hash("{ nothing }")).await.field(), "query");

    for query in [ME, &create, "{ nothing }"] {
        assert!(!knows(&acme.admin, query).await, "{query}");
    }
    assert_eq!(unit_names(&acme).await, ["Organization"]);
}

#[tokio::test]
async fn other_extensions_are_ignored_beside_a_query_and_refused_without_one() {
    let app = TestApp::start().await;
    let (anyone, query) = (app.anonymous(), "{ __typename }");
    let hash = &by_hash(query)["extensions"]["persistedQuery"]["sha256Hash"];

    for persisted in [
        json!(true),
        json!({}),
        json!({ "version": 1 }),
        json!({ "version": 2, "sha256Hash": hash }),
    ] {
        let extensions = json!({ "persistedQuery": persisted, "trace": [1] });
        let beside = send(&anyone, json!({ "query": query, "extensions": extensions })).await;
        assert_eq!(beside.first(), "Query", "{persisted}");
        let alone = send(&anyone, json!({ "extensions": extensions })).await;
        assert_eq!(alone.field(), "persistedQuery", "{persisted}");
    }
    assert!(!knows(&anyone, query).await);
}

#[tokio::test]
async fn a_mutation_runs_by_its_hash_but_never_by_get() {
    let app = TestApp::start().await;
    let acme = app.tenant("acme").await;
    let create = format!("mutation {{ {} }}", create_unit(&acme, "East"));
    let extensions = by_hash(&create)["extensions"].to_string();

    assert_eq!(
        get(&acme.admin, &[("query", &create), ("extensions", &extensions)]).await.status(),
        405
    );
    assert_eq!(get(&acme.admin, &[("extensions", &extensions)]).await.status(), 405);
    assert_eq!(unit_names(&acme).await, ["Organization"]);

    assert_eq!(send(&acme.admin, by_hash(&create)).await.first()["name"], "East");
}

#[tokio::test]
async fn a_text_stays_in_its_tenant_and_one_with_a_string_stays_with_its_sender() {
    let app = TestApp::start().await;
    let (acme, globex) = (app.tenant("acme").await, app.tenant("globex").await);
    let (ann, anyone) = (acme.user("Ann", &acme.root).await, app.anonymous());
    let (audit, secret) =
        ("{ auditLog { totalCount } }", r#"{ passwordLink(token: "s3cret") { email } }"#);
    send(&acme.admin, with_hash(audit)).await;
    send(&acme.admin, with_hash(secret)).await;
    send(&anyone, with_hash(secret)).await;
    send(&anyone, with_hash(ME)).await;

    assert_eq!(send(&ann, by_hash(audit)).await.code(), "FORBIDDEN");
    assert!(knows(&acme.admin, secret).await && !knows(&ann, secret).await);
    for outsider in [&globex.admin, &anyone, &anyone.with_token("wrong"), &app.operator().await] {
        assert!(!knows(outsider, audit).await && !knows(outsider, secret).await);
    }
    assert!(knows(&anyone, ME).await && !knows(&acme.admin, ME).await);
}

#[tokio::test]
async fn strangers_fill_only_their_own_bounded_share() {
    let app = TestApp::start().await;
    let (admin, anyone) = (app.tenant("acme").await.admin, app.anonymous());
    let padded = |bytes: usize| format!("{{ __typename }} #{}", "x".repeat(bytes - 16));
    send(&admin, with_hash(ME)).await;

    for less in 0..20 {
        assert_eq!(send(&anyone, with_hash(&padded(262_144 - less))).await.first(), "Query");
    }

    let bytes = metric(&anyone, "bailiwick_persisted_query_bytes").await;
    assert!((262_144.0..2_100_000.0).contains(&bytes), "{bytes}");
    assert!(knows(&admin, ME).await);
    for (bytes, is_kept) in [(262_144, true), (262_145, false)] {
        assert_eq!(send(&admin, with_hash(&padded(bytes))).await.first(), "Query");
        assert_eq!(knows(&admin, &padded(bytes)).await, is_kept);
    }
}
