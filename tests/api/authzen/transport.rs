//! Discovery, malformed requests, request ids, limits and metrics.

use reqwest::{Method, RequestBuilder};

use super::*;
use crate::transport::metric;

const DISCOVERY: &str = "/.well-known/authzen-configuration";

fn post(client: &Client, endpoint: &str) -> RequestBuilder {
    client.http(Method::POST, &format!("/access/v1/{endpoint}"))
}

#[tokio::test]
async fn discovery_needs_no_token_and_lists_the_endpoints_under_the_public_url() {
    let app = TestApp::with(&[("BAILIWICK_PUBLIC_URL", "https://access.acme.example/")]).await;
    let request = app.anonymous().http(Method::GET, DISCOVERY).header("Host", "other.example");
    let response = request.send().await.unwrap();
    assert_eq!(response.status(), 200);
    assert_eq!(response.headers()["content-type"], "application/json");
    let expected = json!({
        "policy_decision_point": "https://access.acme.example",
        "access_evaluation_endpoint": "https://access.acme.example/access/v1/evaluation",
        "access_evaluations_endpoint": "https://access.acme.example/access/v1/evaluations",
        "search_subject_endpoint": "https://access.acme.example/access/v1/search/subject",
        "search_resource_endpoint": "https://access.acme.example/access/v1/search/resource",
        "search_action_endpoint": "https://access.acme.example/access/v1/search/action",
    });
    assert_eq!(response.json::<Value>().await.unwrap(), expected);
    let of_tenant = app.tenant("acme").await.admin.get(DISCOVERY).await;
    assert_eq!(of_tenant.json::<Value>().await.unwrap(), expected);
}

#[tokio::test]
async fn a_malformed_request_gets_400_and_a_message_that_names_the_field() {
    let app = TestApp::start().await;
    let admin = app.tenant("acme").await.admin;
    let good = question(&admin.id, "view", invoice("east-1"));
    let fields = [
        "subject",
        "subject.type",
        "subject.id",
        "action",
        "action.name",
        "resource",
        "resource.type",
        "resource.id",
    ];
    let optional: [&[&str]; 5] =
        [&[], &[], &["subject.id"], &["resource.id"], &["action", "action.name"]];
    for (endpoint, optional) in ENDPOINTS.into_iter().zip(optional) {
        let refuses = async |field: &str, value: Value| {
            let (status, message) = admin.authzen_raw(endpoint, &with(&good, field, value)).await;
            assert!(
                status == 400 && message.contains(&format!("The {field} ")),
                "{field}: {message}"
            );
        };
        for field in fields.into_iter().filter(|field| !optional.contains(field)) {
            for value in [Value::Null, json!(5), json!(["a", "b", {}]), json!("x".repeat(2_049))] {
                refuses(field, value).await;
            }
        }
        for field in ["context", "subject.properties", "action.properties", "resource.properties"] {
            refuses(field, json!("text")).await;
        }

        let (good, deep) =
            (good.to_string(), format!("{{\"context\": {{\"a\": {}", "[".repeat(100_000)));
        for (media_type, body, status) in [
            ("application/json; charset=UTF-8", good.as_bytes(), 200),
            ("text/plain", good.as_bytes(), 400),
            ("application/json", b"", 400),
            ("application/json", b"{\"subject\":", 400),
            ("application/json", b"[]", 400),
            ("application/json", b"{\"a\": \"\xff\"}", 400),
            ("application/json", deep.as_bytes(), 400),
            ("application/json", &vec![b' '; (1 << 20) + 1], 413),
        ] {
            let request = post(&admin, endpoint).header("Content-Type", media_type);
            assert_eq!(request.body(body.to_vec()).send().await.unwrap().status(), status);
        }
        let by_get = admin.get(&format!("/access/v1/{endpoint}")).await;
        assert!(by_get.status() == 405 && by_get.headers()["allow"] == "POST");
    }
}

#[tokio::test]
async fn requests_are_counted_and_a_failure_is_logged_under_its_id() {
    let Books { app, service, .. } = Books::open().await;
    let (anyone, body) = (app.anonymous(), question("E-1", "view", invoice("east-1")));
    for endpoint in ENDPOINTS {
        for (caller, id) in [(&service, "trace/7 {any text}"), (&anyone, "plain-id")] {
            let request = post(caller, endpoint).header("X-Request-ID", id).json(&body);
            assert_eq!(request.send().await.unwrap().headers()["x-request-id"], id);
        }
    }
    let refused = post(&anyone, "evaluation").send().await.unwrap();
    assert_eq!(refused.headers()["www-authenticate"], "Bearer");
    service.authzen("evaluations", &with(&body, "evaluations", json!([{}, 1, 2]))).await;
    let request = post(&service, "evaluation").json(&json!({ "subject": "hunter2" }));
    let failed = request.send().await.unwrap();

    for (series, count) in [
        (r#"bailiwick_http_requests_total{route="authzen",status="200"}"#, 6.0),
        (r#"bailiwick_http_requests_total{route="authzen",status="401"}"#, 6.0),
        (r#"bailiwick_refusals_total{code="UNAUTHENTICATED"}"#, 6.0),
        (r#"bailiwick_refusals_total{code="BAD_USER_INPUT"}"#, 2.0),
    ] {
        assert_eq!(metric(&anyone, series).await, count, "{series}");
    }
    let id = failed.headers()["x-request-id"].to_str().unwrap();
    let line = eventually("the failure is logged", async || {
        app.server.log().lines().find(|line| line.contains(id)).map(str::to_owned)
    });
    let line: Value = serde_json::from_str(&line.await).unwrap();
    assert_eq!(
        json!([line["route"], line["status"], line["code"]]),
        json!(["authzen", 400, "BAD_USER_INPUT"])
    );
    let log = app.server.log();
    assert_eq!(log.matches("plain-id").count(), 5);
    assert!(!log.contains("hunter2") && !log.contains("any text"), "{log}");
}

#[tokio::test]
async fn the_tenants_limits_and_the_time_limit_apply() {
    let app = TestApp::start().await;
    let admin = app.tenant("acme").await.admin;
    let (narrow, hasty, slow) = tokio::join!(
        app.another_server(&[("BAILIWICK_CONCURRENCY_LIMIT", "1")]),
        app.another_server(&[("BAILIWICK_REQUEST_SECONDS", "1")]),
        app.another_server(&[("BAILIWICK_RATE_LIMIT", "1")]),
    );
    let quick = question(&admin.id, "view", invoice("east-1"));
    let at_slow = admin.at(&slow);
    eventually("the rate is passed", async || {
        (at_slow.authzen_raw("evaluation", &quick).await.0 == 429).then_some(())
    })
    .await;

    let (sql, watcher) = (app.sql().await, app.sql().await);
    let blocked = question(&admin.id, "view", json!({ "type": "form", "id": MADE_UP_ID }));
    let at_narrow = admin.at(&narrow);
    sql.batch_execute("BEGIN; LOCK form_approvers").await.unwrap();
    let while_it_waits = async {
        let waiting = "SELECT FROM pg_stat_activity
                       WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE '%reached_count%'";
        eventually("the check waits", async || watcher.query_opt(waiting, &[]).await.unwrap())
            .await;
        for endpoint in ENDPOINTS {
            let refused = post(&at_narrow, endpoint).json(&quick).send().await.unwrap();
            assert!(refused.status() == 429 && refused.headers()["retry-after"] == "1");
        }
        assert_eq!(at_narrow.refusal("{ me { id } }", json!({})).await, "RATE_LIMITED");
        assert_eq!(admin.at(&hasty).authzen_raw("evaluation", &blocked).await.0, 503);
        sql.batch_execute("ROLLBACK").await.unwrap();
    };
    assert!(!tokio::join!(at_narrow.authzen_decision(&blocked), while_it_waits).0);
}
